"""Recodings that make other kinds of data fit for `chimap.ca`.

Doubled columns come in pairs ``A-`` and ``A+``, and ``A+`` always means more of A.

>>> chimap.recode.double_ratings({"taste": [1, 4]}, 1, 5)
Table of 2 rows x 2 columns
   taste-  taste+
0       4       0
1       1       3
"""

from .._base.public import claim_classes as _claim_classes
from ._categories import burt, crosstab, indicator
from ._measurements import crisp, double_ranks, double_ratings, double_standardized, fuzzy
from ._preferences import double_rankings, paired_comparisons
from ._recoded import Recoded
from ._tables import downweight, join, similarity

__all__ = [
    "Recoded",
    "burt",
    "crisp",
    "crosstab",
    "double_rankings",
    "double_ranks",
    "double_ratings",
    "double_standardized",
    "downweight",
    "fuzzy",
    "indicator",
    "join",
    "paired_comparisons",
    "similarity",
]
_claim_classes(globals())
