"""CA beside PCA of a wetland, with the same classes of releves in both: Wildi's Figure 5.7.

Usage: python examples/schlaenggli.py VEGETATION_FILE OUTPUT_FOLDER
"""

import numpy as np
from matplotlib import pyplot as plt
from scipy.cluster.hierarchy import fcluster, linkage

import chimap
from figures import arguments, save

source, folder = arguments(__doc__)
cover = chimap.read_table(source)
# Wildi does not list his classes, so these come from Ward's clustering.
classes = fcluster(linkage(cover.values, "ward"), 5, "maxclust")

_, (left, right) = plt.subplots(1, 2, figsize=(12, 5.5), layout="constrained")
fit = chimap.ca(cover)
fit.plot(show="rows", labels="none", groups=classes, ax=left).set_title("CA")

u, sigma, _ = np.linalg.svd(cover.values - cover.values.mean(axis=0), full_matrices=False)
shares, scores = sigma**2 / (sigma**2).sum(), (u * sigma)[:, :2]
scores *= np.sign((scores * fit.rows.principal[:, :2]).sum(axis=0))  # Signs are arbitrary.
for k, marker, drawn in zip(np.unique(classes), "osD^v", left.collections, strict=True):
    right.scatter(*scores[classes == k].T, 18, drawn.get_facecolor(), marker=marker, linewidths=0)
right.set(title="PCA", xlabel=f"Axis 1 ({shares[0]:.1%})", ylabel=f"Axis 2 ({shares[1]:.1%})")
right.set_aspect("equal", adjustable="datalim")
save(right, folder / "ca_and_pca.png")
