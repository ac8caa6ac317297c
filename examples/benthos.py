"""The figures of Greenacre's papers on rare objects and on raw data, from his North Sea benthos.

Usage: python examples/benthos.py BENTHOS_FILE OUTPUT_FOLDER
"""

from matplotlib import pyplot as plt

import chimap
from chimap import plot
from figures import arguments, save

source, folder = arguments(__doc__)
counts = chimap.read_table(source, transpose=True)  # 13 sites by 92 species.
fit = chimap.ca(counts)

save(fit.plot("row_principal", size_by_contribution=True), folder / "asymmetric.png")
raw = chimap.ca_raw(counts)
save(raw.plot("row_principal", size_by_contribution=True), folder / "asymmetric_raw.png")
save(fit.plot("row_contribution"), folder / "contribution_biplot.png")
save(plot.scree(fit), folder / "scree.png")

_, (left, right) = plt.subplots(1, 2, figsize=(13, 5.5), layout="constrained")
plot.contributions(fit, ax=left)
save(plot.distance_contributions(counts, ax=right), folder / "contributions.png")

test = chimap.permutation_test(counts, "uniform", rng=1)
save(test.plot(), folder / "uniform_null.png")
chimap.transition(counts).animate(folder / "transition.gif")
