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
from ._methods.canonical.anova import Anova, anova
from ._methods.canonical.cca import cca
from ._methods.canonical.partition import Partition, partition_variation
from ._methods.canonical.result import Constrained
from ._methods.canonical.selection import Selection, select_predictors
from ._methods.clusters.cluster import cluster
from ._methods.clusters.result import Clusters
from ._methods.detrended.dca import dca
from ._methods.detrended.result import Detrended
from ._methods.inference.bootstrap import Bootstrap, Replicates, bootstrap
from ._methods.inference.chi2 import Chi2Test, chi2_test
from ._methods.inference.ellipses import Ellipses
from ._methods.inference.orderings import orderings
from ._methods.inference.permutation import PermutationTest, permutation_test
from ._methods.interpret.axes import describe_axes
from ._methods.interpret.description import Description
from ._methods.interpret.fitted_variables import FittedVariables
from ._methods.interpret.group_ellipses import group_ellipses
from ._methods.interpret.groups import describe_groups
from ._methods.interpret.specificities import specificities
from ._methods.interpret.variables import fit_variables
from ._methods.mixed.analyses import famd, mfa
from ._methods.mixed.result import GroupedOrdination, MixedOrdination
from ._methods.multiple.class_specific import class_mca
from ._methods.multiple.mca import jca, mca
from ._methods.multiple.result import MultipleOrdination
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
else:

    def __getattr__(name: str) -> object:
        if name in ("estimators", "plot", "recode", "reference", "tl"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
