"""The public names beyond simple CA. `import chimap` leaves them until one is used."""

from .._base.public import claim_classes as _claim_classes
from .canonical.anova import Anova, anova
from .canonical.cca import cca
from .canonical.partition import Partition, partition_variation
from .canonical.result import Constrained
from .canonical.selection import Selection, select_predictors
from .clusters.cluster import cluster
from .clusters.result import Clusters
from .detrended.dca import dca
from .detrended.result import Detrended
from .inference.bootstrap import Bootstrap, Replicates, bootstrap
from .inference.chi2 import Chi2Test, chi2_test
from .inference.ellipses import Ellipses
from .inference.orderings import orderings
from .inference.permutation import PermutationTest, permutation_test
from .interpret.axes import describe_axes
from .interpret.description import Description
from .interpret.fitted_variables import FittedVariables
from .interpret.group_ellipses import group_ellipses
from .interpret.groups import describe_groups
from .interpret.specificities import specificities
from .interpret.variables import fit_variables
from .mixed.analyses import famd, mfa
from .mixed.result import GroupedOrdination, MixedOrdination
from .multiple.class_specific import class_mca
from .multiple.mca import jca, mca
from .multiple.result import MultipleOrdination

__all__ = [
    "Anova",
    "Bootstrap",
    "Chi2Test",
    "Clusters",
    "Constrained",
    "Description",
    "Detrended",
    "Ellipses",
    "FittedVariables",
    "GroupedOrdination",
    "MixedOrdination",
    "MultipleOrdination",
    "Partition",
    "PermutationTest",
    "Replicates",
    "Selection",
    "anova",
    "bootstrap",
    "cca",
    "chi2_test",
    "class_mca",
    "cluster",
    "dca",
    "describe_axes",
    "describe_groups",
    "famd",
    "fit_variables",
    "group_ellipses",
    "jca",
    "mca",
    "mfa",
    "orderings",
    "partition_variation",
    "permutation_test",
    "select_predictors",
    "specificities",
]
_claim_classes(globals(), "chimap")
