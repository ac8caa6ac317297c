"""Fish of the Barents Sea: contributions against abundance, and a CCA with its test.

Usage: python examples/barents.py FISH_FILE ENVIRONMENT_FILE OUTPUT_FOLDER
"""

import chimap
from chimap import plot
from figures import arguments, save

fish_file, environment_file, folder = arguments(__doc__)
fish, environment = chimap.read_table(fish_file), chimap.read_table(environment_file)

save(plot.contributions(chimap.ca(fish)), folder / "contributions.png")
save(plot.distance_contributions(fish), folder / "distance_contributions.png")

fit = chimap.cca(fish, environment)
save(fit.plot(), folder / "triplot.png")
save(plot.contributions(fit), folder / "constrained_contributions.png")
save(chimap.anova(fit, rng=1).plot(), folder / "test.png")
