"""A survey from its file to described clusters. It needs pandas.

The first 18 columns are the active questions, and the others describe the respondents.

Usage: python examples/survey.py ANSWERS_FILE OUTPUT_FOLDER
"""

import pandas as pd

import chimap
from figures import arguments, save

answers_file, folder = arguments(__doc__)
answers = pd.read_csv(answers_file, index_col=0)
fit = chimap.mca(answers.iloc[:, :18])
clusters = chimap.cluster(fit)
print(chimap.describe_axes(fit, answers), clusters, sep="\n\n", end="\n\n")
print(chimap.describe_groups(clusters, answers))
save(clusters.plot(), folder / "clusters.png")
save(clusters.plot_tree(), folder / "tree.png")
