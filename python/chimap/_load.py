"""Each kind of result, with the functions that write and read it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ._base.archive import Branch, Tree, open_tree, write_tree
from ._base.files import Writer, as_path, write_whole
from ._base.types import PathLike
from ._methods.canonical import saved as canonical
from ._methods.inference import saved as inference
from ._results import saved as ordinations


def _get_recoded(root: Branch) -> Any:
    """Imported on first use, so that loading a fit does not import SciPy."""
    from .recode import Recoded
    from .recode._saved import get_recoded

    return Recoded(*get_recoded(root))


_KINDS: dict[str, tuple[Callable[[Any], Tree], Callable[[Branch], Any]]] = {
    "Ordination": (ordinations.put_ordination, ordinations.get_ordination_or_stream),
    "MultipleOrdination": (ordinations.put_multiple, ordinations.get_multiple),
    "Batch": (ordinations.put_batch, ordinations.get_batch),
    "Transition": (ordinations.put_transition, ordinations.get_transition),
    "Constrained": (canonical.put_constrained, canonical.get_constrained),
    "Bootstrap": (inference.put_bootstrap, inference.get_bootstrap),
    "PermutationTest": (inference.put_permutation_test, inference.get_permutation_test),
    "Anova": (inference.put_anova, inference.get_anova),
    "Recoded": (lambda table: table._saved_form()[1], _get_recoded),
}


def writer(result: object) -> Writer:
    kind = next(base.__name__ for base in type(result).__mro__ if base.__name__ in _KINDS)
    return partial(write_tree, kind=kind, tree=_KINDS[kind][0](result))


def save(result: object, path: PathLike) -> None:
    write_whole({as_path(path): writer(result)})


def load(path: PathLike) -> Any:
    with open_tree(as_path(path)) as root:
        return _KINDS[root.word("kind", list(_KINDS))][1](root)
