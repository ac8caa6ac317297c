"""A community study: DCA, fitted variables, forward selection, and a tested CCA. It needs pandas.

Usage: python examples/study.py SPECIES_FILE SITES_FILE OUTPUT_FOLDER
"""

import pandas as pd

import chimap
from figures import arguments, save

species_file, sites_file, folder = arguments(__doc__)
species, sites = chimap.read_table(species_file), pd.read_csv(sites_file, index_col=0)

gradients = chimap.dca(species)
fitted = chimap.fit_variables(gradients, sites, rng=1)
print(gradients.summary(max_points=0), fitted, sep="\n\n", end="\n\n")
save(gradients.plot(variables=fitted, max_pvalue=0.05), folder / "dca.png")

print(chimap.anova(chimap.cca(species, sites), rng=1), end="\n\n")
selection = chimap.select_predictors(species, sites, rng=1)
print(selection, end="\n\n")
save(selection.plot(), folder / "selection.png")
if selection.fit is not None:
    print(chimap.anova(selection.fit, "margin", rng=1))
    save(selection.fit.plot(), folder / "triplot.png")
