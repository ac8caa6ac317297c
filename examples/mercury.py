"""Land use against mercury in fish, after Davey's notes: margins, heat maps and the map.

Usage: python examples/mercury.py HGFISH_FILE OUTPUT_FOLDER
"""

import pandas as pd
from matplotlib import pyplot as plt

import chimap
from chimap import plot
from figures import arguments, save

source, folder = arguments(__doc__)
fish = pd.read_csv(source)
bands = pd.cut(fish.Hg, [k / 5 for k in range(25)]).cat.remove_unused_categories()
counts = chimap.recode.crosstab(fish.LandUse, bands)

_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
plot.margins(counts, ax=left)
save(plot.margins(counts, "columns", ax=right), folder / "margins.png")

_, axes = plt.subplots(1, 3, figsize=(15, 4), layout="constrained")
for kind, ax in zip(("profiles", "residuals", "distances"), axes, strict=True):
    plot.heatmap(counts, kind, ordered=kind != "profiles", ax=ax)
save(ax, folder / "heat_maps.png")

save(chimap.ca(counts).plot(), folder / "map.png")
save(chimap.permutation_test(counts, rng=1).plot(), folder / "null.png")
