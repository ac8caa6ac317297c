"""The shared files and the taxonomy summaries of mothur."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..._base.errors import InputError, listing, quote, warn
from ..layout import Layout
from ..options import Options
from ..search import body_of, header_below_titles
from ..sheet import BLANK, Records, Sheet

_NUMBER_OF_OTUS = re.compile(r"num(otu|asv|phylo|phylotype)s")
_SUMMARY = ["taxlevel", "rankid", "taxon", "daughterlevels", "total"]


def _as_number(label: object) -> object:
    """A spreadsheet rewrites 0.10 as 0.1 or 0,1."""
    return (
        float(text) if re.fullmatch(r"\d*\.?\d+", text := str(label).replace(",", ".")) else label
    )


def _at_one_cutoff(sheet: Sheet, body: Records, field: int, options: Options) -> Any:
    """A mask of the lines."""
    codes, labels = sheet.levels(body, [field])
    if options.cutoff is None:
        if labels[1:]:
            warn(
                f"{sheet.name}: the cut-off {quote(labels[0])} was read; {options.spell('cutoff')} "
                f"picks another of {listing(map(quote, labels[1:]), len(labels) - 1)}"
            )
        return codes[:, 0] == 0
    for same in (str, _as_number):
        if same(options.cutoff) in (known := list(map(same, labels))):
            return codes[:, 0] == known.index(same(options.cutoff))
    raise InputError(
        f"{sheet.name} has no cut-off {quote(options.cutoff)}; it has "
        f"{listing(map(quote, labels), len(labels))}"
    )


def _own_fields(names: list[str]) -> dict[str, int]:
    """Those of a shared file's header, of which users may have moved or deleted some."""
    keys = ("numotus" if _NUMBER_OF_OTUS.fullmatch(own) else own for own in map(str.lower, names))
    return {key: j for j, key in enumerate(keys) if key in ("label", "group", "numotus")}


def _shared(sheet: Sheet, records: Records, options: Options) -> Layout:
    """The header lists the OTUs of the first cut-off, and later ones may have fewer."""
    body, names = body_of(sheet, records[1:], records[0]), sheet.fields(records[0])
    own = _own_fields(names)
    claims, kinds = (array[:, 0] for array in sheet.numbers(body, [own["numotus"]]))
    if len(odd := np.flatnonzero(kinds >= BLANK)):
        raise InputError(f"{sheet.where(body[odd[0]])}: it has no number of OTUs; correct it")
    if "label" in own:
        chosen = _at_one_cutoff(sheet, body, own["label"], options)
        body, claims = body[chosen], claims[chosen]
    else:
        options.refuse_unused(sheet.name, "without a column of labels", ["cutoff"])
    found = body["extent"] - len(own)
    if (claims == found[0]).all() and (found == found[0]).all():
        numbers = range(len(names) - len(own) + 1, found[0] + 1)
        names = [*names, *(f"Otu{k}" for k in numbers)][
            : max(len(own) + found[0], 1 + max(own.values()))
        ]
    elif len(
        odd := np.flatnonzero(body["length"] - len(own) < np.minimum(claims, len(names) - len(own)))
    ):
        raise InputError(
            f"{sheet.where(body[odd[0]])}: it has {max(found[odd[0]], 0):,} counts, but "
            f"{names[own['numotus']]} is {claims[odd[0]]:,.0f}; copy the file again"
        )
    return Layout(sheet, names, 0, body, labels=own["group"]).without(own.values(), options)


def find(sheet: Sheet, records: Records, options: Options) -> Layout | None:
    found = header_below_titles(
        sheet, records, lambda own: {"group", "numotus"} <= {*_own_fields(own)}
    )
    if found is not None:
        return _shared(sheet, found, options)
    found = header_below_titles(sheet, records, lambda own: [*map(str.lower, own[:5])] == _SUMMARY)
    if found is None or options.cutoff is not None:
        return None
    names = sheet.fields(found[0])
    layout = Layout(sheet, names, 0, body_of(sheet, found[1:], found[0]), labels=2)
    return layout.without([0, 1, 3, *[4] * (len(names) > 5)], options)
