"""The maps of Greenacre's lectures on recoding: categories, doubling, fuzzy coding and distances.

The survey has ratings from 1 (agree) to 5 in columns A to D, as has wg93 of R's ca. Any table of
measurements will do for the second file.

Usage: python examples/recoding.py SURVEY_FILE MEASUREMENTS_FILE OUTPUT_FOLDER
"""

from pathlib import Path

import chimap
from chimap import plot, recode
from figures import arguments, save

survey_file, measurements_file, folder = arguments(__doc__)

ratings = chimap.read_table(survey_file, columns=["A", "B", "C", "D"])
save(chimap.mca(ratings, inertia="greenacre").plot(), folder / "categories.png")
doubled = chimap.ca(recode.double_ratings(ratings, 1, 5, reverse=True))
save(doubled.plot(show="columns", poles=5), folder / "doubled_ratings.png")

measurements = chimap.read_table(measurements_file)
save(chimap.ca(recode.double_ranks(measurements)).plot(), folder / "doubled_ranks.png")
plot.animate_coding(measurements, folder / "crisp_to_fuzzy.gif")

sites = chimap.read_table(Path(__file__).with_name("north_sea.csv"), transpose=True)
similar = recode.similarity(chimap.distances(sites, "braycurtis", power=0.25, square=True))
save(chimap.ca(similar).plot(show="rows"), folder / "bray_curtis.png")
