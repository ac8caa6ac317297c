"""`load`, with the reader of each kind of result. They are imported on first use."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ._base.files import as_path
from ._base.types import PathLike
from ._methods.simple.batch import Batch
from ._methods.simple.transition import Transition
from ._results.ordination import Ordination

if TYPE_CHECKING:
    from ._base.archive import Branch


def _get_recoded(root: Branch) -> Any:
    """Imported on first use, so that loading a fit does not import SciPy."""
    from .recode import Recoded
    from .recode._saved import get_recoded

    return Recoded(*get_recoded(root))


def _readers() -> dict[str, Callable[[Branch], Any]]:
    from ._methods import further
    from ._methods.canonical.saved import get_anova, get_constrained, get_partition, get_selection
    from ._methods.clusters.saved import get_clusters
    from ._methods.detrended.saved import get_detrended
    from ._methods.inference.saved import get_bootstrap, get_permutation_test
    from ._methods.interpret.saved import get_description, get_variables
    from ._methods.mixed.saved import get_mixed
    from ._methods.multiple.saved import get_multiple
    from ._methods.simple.saved import get_batch, get_transition
    from ._results.saved import get_fitted

    ordinations: dict[str, Callable[[Branch], Any]] = {
        "Ordination": lambda root: Ordination(get_fitted(root, rows_optional=True)),
        "MultipleOrdination": lambda root: further.MultipleOrdination(*get_multiple(root)),
        "MixedOrdination": lambda root: further.MixedOrdination(*get_mixed(root, "famd")),
        "GroupedOrdination": lambda root: further.GroupedOrdination(*get_mixed(root, "mfa")),
    }

    def nested(branch: Branch) -> Any:
        return ordinations[branch.word("kind", list(ordinations))](branch)

    return ordinations | {
        "Clusters": lambda root: further.Clusters(get_clusters(root, nested(root["ordination"]))),
        "Description": lambda root: further.Description(get_description(root)),
        "Batch": lambda root: Batch(get_batch(root)),
        "Transition": lambda root: Transition(*get_transition(root)),
        "Constrained": lambda root: further.Constrained(get_constrained(root)),
        "Bootstrap": lambda root: further.Bootstrap(*get_bootstrap(root)),
        "PermutationTest": lambda root: further.PermutationTest(*get_permutation_test(root)),
        "Anova": lambda root: further.Anova(*get_anova(root)),
        "Selection": lambda root: further.Selection(get_selection(root)),
        "Partition": lambda root: further.Partition(get_partition(root)),
        "Detrended": lambda root: further.Detrended(get_detrended(root)),
        "FittedVariables": lambda root: further.FittedVariables(get_variables(root)),
        "Recoded": _get_recoded,
    }


def load(path: PathLike) -> Any:
    """Read a result that its ``save`` method wrote.

    No code from the file is run.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    object
        The result, of the same class and with the same labels and numbers.

    Raises
    ------
    InputError
        If the file is cut off, is not chimap's, or is in a newer format.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     chimap.ca([[8, 2], [3, 7]]).save(f"{folder}/fit.npz")
    ...     chimap.load(f"{folder}/fit.npz").n_axes
    1
    """
    from ._base.archive import open_tree

    readers = _readers()
    with open_tree(as_path(path)) as root:
        return readers[root.word("kind", list(readers))](root)
