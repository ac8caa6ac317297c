"""Correspondence analysis of dense, sparse and labelled tables.

>>> import chimap
>>> fit = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]])
>>> fit.inertias.round(5)
array([0.29566, 0.10681])
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._base.errors import ChimapWarning, ConvergenceError, InputError
from ._base.public import claim_classes as _claim_classes
from ._core import __version__
from ._inputs.table import Table
from ._load import load
from ._methods.simple.batch import Batch, ca_batch
from ._methods.simple.ca import ca, ca_raw, nsca
from ._methods.simple.distances import distance_contributions, distances
from ._methods.simple.freeman_tukey import ca_freeman_tukey
from ._methods.simple.lra import lra
from ._methods.simple.residuals import expected, profiles, residual_operator, residuals
from ._methods.simple.transition import Transition, transition
from ._read.table import read_table, read_variables
from ._results.ordination import Diagnostics, Ordination
from ._results.points import Point, Points

__all__ = [
    "Anova",
    "Batch",
    "Bootstrap",
    "Chi2Test",
    "ChimapWarning",
    "Clusters",
    "Constrained",
    "ConvergenceError",
    "Description",
    "Detrended",
    "Diagnostics",
    "Ellipses",
    "FittedVariables",
    "GroupedOrdination",
    "InputError",
    "MixedOrdination",
    "MultipleOrdination",
    "Ordination",
    "Partition",
    "PermutationTest",
    "Point",
    "Points",
    "Replicates",
    "Selection",
    "Table",
    "Transition",
    "__version__",
    "anova",
    "bootstrap",
    "ca",
    "ca_batch",
    "ca_freeman_tukey",
    "ca_raw",
    "cca",
    "chi2_test",
    "class_mca",
    "cluster",
    "dca",
    "describe_axes",
    "describe_groups",
    "distance_contributions",
    "distances",
    "expected",
    "famd",
    "fit_variables",
    "group_ellipses",
    "jca",
    "load",
    "lra",
    "mca",
    "mfa",
    "nsca",
    "orderings",
    "partition_variation",
    "permutation_test",
    "profiles",
    "read_table",
    "read_variables",
    "recode",
    "reference",
    "residual_operator",
    "residuals",
    "select_predictors",
    "specificities",
    "tl",
    "transition",
]
_claim_classes(globals())

if _TYPE_CHECKING:
    from . import estimators as estimators
    from . import plot as plot
    from . import recode, reference, tl
    from ._methods.further import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name in ("estimators", "plot", "recode", "reference", "tl"):
            return _import_module(f"{__name__}.{name}")
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"{__name__}._methods.further"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
