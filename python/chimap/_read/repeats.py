"""Rows or columns that share a label."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._base.types import LabelTuple
from .._core import hash_texts
from .._inputs.table import Table
from .options import Options


def takes_a_rank(options: Options) -> bool:
    """Lineages may repeat until they are added up at that rank."""
    return options.rank not in (None, "all")


def note_repeats(
    name: str, labels: LabelTuple, noun: str, options: Options, hint: str = ""
) -> None:
    # Sorted hashes rule repeats out many times sooner than a set of millions of labels would.
    hashes = hash_texts(labels)
    hashes.sort()
    if hash_texts(("",))[0] in hashes and "" in labels:
        warn(f"{name}: a {noun} has no label; if it is a total or a note, remove it")
    if options.sum_repeats or not (hashes[1:] == hashes[:-1]).any():
        return
    if repeated := [label for label, count in Counter(labels).items() if count > 1 and label]:
        shown = listing(map(quote, repeated), len(repeated))
        warn(
            f"{name}: more than one {noun} is labelled {shown}; they were kept apart{hint}; "
            f"{options.spell('sum_repeats', True)} adds them up"
        )


def sum_rows(table: Table, labels: Sequence[Hashable]) -> Table:
    """A row for each label, in order of appearance. Those with a blank label stay apart."""
    from scipy import sparse

    places: dict[Hashable, int] = {}
    groups = [
        places.setdefault(k if own == "" else (own,), len(places)) for k, own in enumerate(labels)
    ]
    if len(places) == len(labels):
        return Table(table.values, labels, table.column_labels)
    members = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    names = [key[0] if isinstance(key, tuple) else "" for key in places]
    return Table(members @ table.values, names, table.column_labels)


def summed(name: str, table: Table, options: Options) -> Table:
    if table.row_labels is None and table.column_labels is None:
        raise InputError(
            f"{name} has no labels, so {options.spell('sum_repeats', True)} does not apply"
        )
    for _ in ("rows", "columns"):
        table = (sum_rows(table, table.row_labels) if table.row_labels else table).T
    return table
