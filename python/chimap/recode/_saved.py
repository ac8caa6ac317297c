"""A recoded table and its recoding, as a saved tree. docs/saving.md describes the format."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from .._base.archive import Branch, Tree
from .._base.errors import InputError, quote
from .._base.saved_labels import put_labels
from .._base.types import Floats, LabelTuple
from .._inputs.answers import MISSING_RULES
from .._inputs.labels import chosen_numbering, is_default, is_numbering
from .._inputs.sparse import is_sparse
from .._inputs.table import Table, is_signed, with_signed
from ._recodings.categories import Indicator
from ._recodings.downweighting import Downweighting
from ._recodings.joined import Joined, Recoding, evaluate, merged, steps_of
from ._recodings.measurements import CODES, MISSING_NUMBER_RULES, Measurements, labels_of
from ._recodings.preferences import SIDES, Comparisons, Rankings, item_columns, items_of

_Record: TypeAlias = Indicator | Measurements | Rankings | Comparisons | Downweighting
_FORMAT_VERSION = 2


def _get_labels(branch: Branch, name: str, size: int | None = None) -> LabelTuple:
    labels = branch.labels(name, size)
    branch.require(labels is not None, name)
    # NaN is found in a dictionary only by identity, and frames use NumPy's.
    found = tuple(np.nan if type(own) is float and own != own else own for own in labels or ())
    hash(found)  # A signalling NaN raises TypeError.
    return found


def _get_names(branch: Branch) -> LabelTuple:
    """Those of one or more different variables."""
    names = _get_labels(branch, "names")
    branch.require(0 < len(names) == len(set(names)), "names")
    return names


def _get_groups(branch: Branch, name: str, size: int) -> list[LabelTuple]:
    """A tuple of labels for each of `size` variables."""
    groups = [own for own in _get_labels(branch, name, size) if isinstance(own, tuple)]
    branch.require(len(groups) == size, name)
    return groups


def _put_table(table: Table) -> Tree:
    values = table.values
    if is_sparse(values):
        values = values.tocsr()
        cells = {"data": values.data, "indices": values.indices, "indptr": values.indptr}
    else:
        cells = {"data": values}
    rows, columns = table.row_labels, table.column_labels
    return {
        "row_labels": put_labels(rows),
        "column_labels": put_labels(columns),
        "named_numbering": rows is not None and is_numbering(rows) and not is_default(rows),
        "allow_negative": is_signed(table),
        "table": {"layout": "csr" if is_sparse(values) else "dense", **cells},
    }


def _writable(array: Any) -> Any:
    """As the arrays of a table that a recoder has just made are."""
    array.flags.writeable = True
    return array


def _get_values(branch: Branch, n_columns: int) -> Any:
    if branch.word("layout", ("dense", "csr")) == "dense":
        return _writable(branch.array("data", None, n_columns))
    data = branch.array("data", None)
    indices = branch.array("indices", len(data), kind=None)
    offsets = branch.array("indptr", None, kind=None)
    branch.require(indices.dtype in ("int32", "int64"), "indices")
    branch.require(offsets.dtype in ("int32", "int64"), "indptr")
    branch.require(len(offsets) > 0 and offsets[-1] == len(data), "indptr")
    arrays = _writable(data), _writable(indices), _writable(offsets)
    return sparse.csr_array(arrays, shape=(len(offsets) - 1, n_columns))


def _get_table(root: Branch, n_columns: int) -> Table:
    values = _get_values(root["table"], n_columns)
    rows = root.labels("row_labels", values.shape[0])
    if root.value("named_numbering", bool):
        root.require(rows is not None and is_numbering(rows), "named_numbering")
        rows = chosen_numbering(values.shape[0])
    try:
        table = Table(values, rows, root.labels("column_labels", n_columns))
    except InputError as error:  # Such as a sparse index outside the table.
        raise ValueError(error) from None
    return with_signed(table, root.value("allow_negative", bool))


def _is_usable(kind: str, numbers: Floats) -> bool:
    """Whether a recoder of this kind can code a variable with these parameters."""
    if not np.isfinite(numbers).all():
        return False
    if kind == "double_ratings":
        return len(numbers) == 3 and numbers[0] < numbers[1] and numbers[2] in (0, 1)
    if kind == "double_standardized":
        return len(numbers) == 2 and numbers[1] > 0
    if kind == "fuzzy":
        return len(numbers) > 1 and bool((numbers[:-1] < numbers[1:]).all())
    return len(numbers) > (kind == "double_ranks") and bool((numbers[:-1] <= numbers[1:]).all())


def _as_learned(kind: str, numbers: Floats) -> Any:
    if kind == "double_ratings":
        return float(numbers[0]), float(numbers[1]), bool(numbers[2])
    return tuple(numbers.tolist()) if kind == "double_standardized" else numbers.copy()


def _put_measurements(recoding: Measurements) -> Tree:
    parameters = [np.asarray(own, np.float64) for own in recoding.learned.values()]
    for name, numbers in zip(recoding.learned, parameters, strict=True):
        if not _is_usable(recoding.kind, numbers):
            raise InputError(
                f"what was learned of variable {quote(name)} was changed, or is beyond the range "
                "of float64, and cannot be saved; recode it again, rescaled if need be"
            )
    return {
        "kind": recoding.kind,
        "names": put_labels(recoding.learned),
        "columns": put_labels(recoding.columns),
        "missing": recoding.missing,
        "sizes": np.array(list(map(len, parameters)), np.int64),
        "parameters": np.concatenate(parameters),
        **({} if recoding.averages is None else {"averages": recoding.averages}),
    }


def _get_measurements(branch: Branch) -> Measurements:
    kind, names = branch.word("kind", list(CODES)), _get_names(branch)
    sizes = branch.array("sizes", len(names), kind="int64")
    branch.require((sizes > 0).all(), "sizes")
    parameters = np.split(branch.array("parameters", sum(sizes.tolist())), sizes.cumsum()[:-1])
    branch.require(all(_is_usable(kind, own) for own in parameters), "parameters")
    learned = {name: _as_learned(kind, own) for name, own in zip(names, parameters, strict=True)}
    width = sum(len(labels_of(kind, name, own)) for name, own in learned.items())
    averages = None
    if branch.word("missing", MISSING_NUMBER_RULES) == "average":
        averages = branch.array("averages", width)
        branch.require(not np.isnan(averages).any(), "averages")
    columns = _get_labels(branch, "columns", width)
    return Measurements(kind, learned, branch.value("named", bool), columns, averages)


def _put_indicator(recoding: Indicator) -> Tree:
    return {
        "kind": "indicator",
        "names": put_labels(recoding.learned),
        "levels": put_labels(recoding.learned.values()),
        "missing": recoding.missing,
    }


def _get_indicator(branch: Branch) -> Indicator:
    names = _get_names(branch)
    levels = _get_groups(branch, "levels", len(names))
    branch.require(all(len(set(own)) == len(own) for own in levels), "levels")
    named, missing = branch.value("named", bool), branch.word("missing", MISSING_RULES)
    return Indicator(dict(zip(names, levels, strict=True)), named, missing)


def _put_rankings(recoding: Rankings) -> Tree:
    return {
        "kind": "double_rankings",
        "names": put_labels(recoding.items),
        "columns": put_labels(recoding.columns),
        "by": recoding.by,
    }


def _get_rankings(branch: Branch) -> Rankings:
    items, by = _get_names(branch), branch.word("by", SIDES)
    columns = _get_labels(branch, "columns", len(item_columns(items, by)))
    return Rankings(items, branch.value("named", bool), columns, by)


def _put_comparisons(recoding: Comparisons) -> Tree:
    return {
        "kind": "paired_comparisons",
        "names": put_labels(recoding.learned),
        "pairs": put_labels(recoding.learned.values()),
        "columns": put_labels(recoding.columns),
        "by": recoding.by,
        "missing": recoding.missing,
    }


def _get_comparisons(branch: Branch) -> Comparisons:
    names, by = _get_names(branch), branch.word("by", SIDES)
    pairs = _get_groups(branch, "pairs", len(names))
    branch.require(all(len(pair) == len(set(pair)) == 2 for pair in pairs), "pairs")
    columns = _get_labels(branch, "columns", len(item_columns(items_of(pairs), by)))
    named, missing = branch.value("named", bool), branch.word("missing", MISSING_NUMBER_RULES)
    return Comparisons(dict(zip(names, pairs, strict=True)), named, columns, by, missing)


def _put_downweighting(recoding: Downweighting) -> Tree:
    names = put_labels(recoding.columns)
    return {"kind": "downweight", "names": names, "weights": recoding.weights}


def _get_downweighting(branch: Branch) -> Downweighting:
    names = _get_labels(branch, "names")
    weights = branch.array("weights", len(names))
    branch.require(names and ((weights >= 0) & (weights <= 1)).all(), "weights")
    return Downweighting(names, weights, branch.value("named", bool))


_WRITERS: dict[type, Callable[[Any], Tree]] = {
    Measurements: _put_measurements,
    Indicator: _put_indicator,
    Rankings: _put_rankings,
    Comparisons: _put_comparisons,
    Downweighting: _put_downweighting,
}
_READERS: dict[str, Callable[[Branch], _Record]] = {
    **dict.fromkeys(CODES, _get_measurements),
    "indicator": _get_indicator,
    "double_rankings": _get_rankings,
    "paired_comparisons": _get_comparisons,
    "downweight": _get_downweighting,
}


def _put_step(step: Any) -> Tree:
    if isinstance(step, int):
        return {"kind": "join", "count": step}
    if type(step) not in _WRITERS:
        raise InputError(
            f"this table is recoded by {quote(step)}, and a file holds no code; use the recoders "
            "of chimap.recode, or pickle the table"
        )
    return {**_WRITERS[type(step)](step), "named": step.named}


def _get_steps(root: Branch) -> list[_Record | int]:
    steps: list[_Record | int] = []
    n_tables = 0  # Those that the steps so far have made and not joined.
    for k in range(len(root.value("steps", dict))):
        branch = root["steps"][str(k)]
        if (kind := branch.word("kind", ["join", *_READERS])) == "join":
            n_joined = branch.value("count", int)
            branch.require(0 < n_joined <= n_tables, "count")
            steps.append(n_joined)
            n_tables -= n_joined
        else:
            steps.append(_READERS[kind](branch))
        n_tables += 1
    root.require(n_tables == 1, "steps")
    return steps


def _width(steps: Sequence[Any]) -> int:
    return sum(len(step.columns) for step in steps if not isinstance(step, int))


def put_recoded(table: Table, recoding: Recoding) -> Tree:
    steps = steps_of(recoding)
    branches = {str(k): _put_step(step) for k, step in enumerate(steps)}
    # Its attributes can be assigned, so they are checked again.
    table = with_signed(
        Table(table.values, table.row_labels, table.column_labels), is_signed(table)
    )
    if table.shape[1] != _width(steps):
        raise InputError(
            f"the table has {table.shape[1]} columns, but its recoding makes {_width(steps)}; "
            "recode the data again"
        )
    # The keys of `learned` are stored, as working them out is quadratic in the depth of nesting.
    numbers = count()
    positions = evaluate(steps, lambda own: {name: next(numbers) for name in own.learned}, merged)
    return {
        "format_version": _FORMAT_VERSION,
        **_put_table(table),
        "steps": branches,
        "learned": {
            "keys": put_labels(positions),
            "positions": np.array(list(positions.values()), np.int64),
        },
    }


def get_recoded(root: Branch) -> tuple[Table, dict[Hashable, Any], Recoding]:
    """The arguments of the constructor of `Recoded`."""
    root.require(root.value("format_version", int) >= _FORMAT_VERSION, "format_version")
    steps = _get_steps(root)
    records = [step for step in steps if not isinstance(step, int)]
    values = [value for record in records for value in record.learned.values()]
    positions = root["learned"].positions("positions", len(values))
    keys = _get_labels(root["learned"], "keys", len(positions))
    root["learned"].require(len(set(keys)) == len(keys), "keys")
    learned = {key: values[k] for key, k in zip(keys, positions, strict=True)}
    recoding = records[0] if len(steps) == 1 else Joined(tuple(steps))
    return _get_table(root, _width(steps)), learned, recoding
