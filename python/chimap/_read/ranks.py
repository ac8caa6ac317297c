"""Tables of taxa that list every rank, and so would count each read once for each of them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._inputs.sparse import is_sparse
from .._inputs.table import Table
from .layout import Layout
from .options import RANKS, Options
from .picks import cut
from .repeats import sum_rows

_BY_LETTER = dict(zip("dkpcofgst", RANKS, strict=True))
#: Lineages without such letters, and mothur's levels, count from the kingdom.
_BY_DEPTH = dict(enumerate(RANKS[1:], 1))
_PREFIX = re.compile(r"([dkpcofgst])__(?=\S)")
_SEPARATOR = re.compile(r"\s*[|;]\s*")
_RANK_HEADING = re.compile(r"(?i)(tax(on|onomy|onomic)?[\W_]?)?(rank|level|lvl)|lvl_type")
_SAMPLED_LABELS = 50
#: Of the taxa with others below them, those that must include them in every sample.
_SURE, _LIKELY = 0.9, 0.5
_FEW_PARENTS, _MANY_PARENTS = 3, 5
_ROUNDING = 1e-3


def _chosen(name: str, present: set[str], options: Options) -> str:
    listed = [rank for rank in RANKS if rank in present]
    if options.rank is None:
        return "species" if "species" in present else listed[-1]
    if options.rank not in present:
        raise InputError(f"{name} lists no {options.rank}; it has {', '.join(listed) or 'no rank'}")
    return options.rank


def _tell(name: str, rank: str, count: int, options: Options, more: str = "") -> None:
    warn(
        f"{name} lists several ranks, which would count each read again; the {count:,} taxa of "
        f"the rank {rank} were read{more}, and {options.spell('rank')} picks another"
    )


def lines_of_rank(layout: Layout, options: Options) -> tuple[Layout, Options]:
    """For a sheet with a column of ranks. The options are those that are left to apply."""
    sheet = layout.sheet
    headings = {
        j: name for j, name in enumerate(layout.names[:10]) if _RANK_HEADING.fullmatch(name)
    }
    for field, heading in headings.items() if options.rank != "all" else ():
        codes, texts = sheet.levels(layout.body, [field])
        is_mothur = heading == "taxlevel" and field in layout.aside
        names: dict[str, str] = {own: own for own in RANKS} | _BY_LETTER
        names |= {str(depth): own for depth, own in _BY_DEPTH.items() if is_mothur}
        ranks = [names.get(text.lower(), "") for text in texts]
        if not (present := set(ranks) - {""}):
            continue
        if options.rank is None and not is_mothur:  # Nothing tells whether they hold one another.
            if len(present) > 1:
                warn(
                    f"{sheet.name}: {layout.column(field)} has several ranks; if the higher ones "
                    f"include the lower, pass {options.spell('rank')}"
                )
            continue
        rank = _chosen(sheet.name, present, options)
        body = layout.body[(np.array(ranks) == rank)[codes[:, 0]]]
        if options.rank is None:
            _tell(sheet.name, rank, len(body), options)
        return layout._replace(body=body, aside=layout.aside | {field}), options._replace(
            rank="all"
        )
    return layout, options


def _lineages(labels: Sequence[Any] | None) -> list[tuple[str, ...]] | None:
    """None unless the labels are lineages, such as ``k__Bacteria|p__Firmicutes``."""
    ends = [*labels[:_SAMPLED_LABELS], *labels[-_SAMPLED_LABELS:]] if labels else []
    if not labels or not any(isinstance(own, str) and ("|" in own or ";" in own) for own in ends):
        return None
    return [tuple(_SEPARATOR.split(label.rstrip("|; "))) for label in labels]


def _ranks_of(lineages: list[tuple[str, ...]]) -> tuple[list[list[str]], bool]:
    """The rank of each part, or ""; and whether the parts say so themselves."""
    found = [[_PREFIX.match(part) for part in own] for own in lineages]
    if any(own[0] for own in found):
        return [[_BY_LETTER[part[1]] if part else "" for part in own] for own in found], True
    start = int(all(own[0].lower() != "root" for own in lineages))
    return [[_BY_DEPTH.get(k + start, "") for k in range(len(own))] for own in lineages], False


class _Nesting(NamedTuple):
    #: The taxa with others listed below them.
    parents: int = 0
    #: The shares of those that hold at least the sum of the others, and just that.
    including: float = 0.0
    equal: float = 0.0
    #: The share of the taxa below the top that have one listed above them.
    covered: float = 0.0

    @property
    def is_exact(self) -> bool:
        return self.equal >= _LIKELY and self.parents >= _FEW_PARENTS


def _nesting(values: Any, lineages: list[tuple[str, ...]]) -> _Nesting:
    from scipy import sparse

    places = {own: k for k, own in enumerate(lineages)}
    pairs = []
    for k, own in enumerate(lineages):
        above = (places.get(own[:depth]) for depth in range(min(len(own), 50) - 1, 0, -1))
        if (parent := next((at for at in above if at is not None), None)) is not None:
            pairs.append((parent, k))
    if not pairs:
        return _Nesting()
    parents, children = np.array(pairs).T
    parents, groups = np.unique(parents, return_inverse=True)
    members = sparse.csr_array(
        (np.ones(len(pairs)), (groups, children)), (len(parents), len(lineages))
    )
    own, below = values[parents], members @ values
    # Rounded shares may each be off by a little, which shows in the rarest taxa.
    allowed = _ROUNDING**2 * abs(values).max()

    def share(excess: Any) -> float:
        worst = (excess - _ROUNDING * own).max(axis=1)
        return float(np.mean((worst.toarray() if is_sparse(worst) else worst) <= allowed))

    covered = len(pairs) / sum(len(own) > 1 for own in lineages)
    return _Nesting(len(parents), share(below - own), share(abs(below - own)), covered)


def _is_beyond_chance(nesting: _Nesting, are_named: bool) -> bool:
    """Reads that stop at a taxon may outnumber those below it, and other labels have bars too."""
    if are_named:
        return nesting.equal >= _LIKELY or nesting.parents >= _MANY_PARENTS
    return nesting.is_exact


def _of_rows(name: str, table: Table, side: str, options: Options) -> Table | None:
    """None if the rows, which are the file's `side`, are no taxa or are to stay as they are."""
    if (lineages := _lineages(labels := table.row_labels or ())) is None:
        return None
    (ranks, are_named), nesting = _ranks_of(lineages), _nesting(table.values, lineages)
    nested = nesting.covered >= _SURE and (nesting.is_exact or nesting.including >= _SURE)
    # A function that is split by taxon has no ranks to choose among.
    by_function = not are_named and any(_PREFIX.match(own[-1]) for own in lineages)
    if options.rank is None and (
        by_function or not (nested and _is_beyond_chance(nesting, are_named))
    ):
        if nesting.including >= _LIKELY:
            drop = options.spell(f"drop_{options.side(side)}", "*|*")
            remedy = drop if by_function else options.spell("rank")
            warn(f"{name}: some taxa or groups seem to include others; if they do, pass {remedy}")
        return None

    nested = nested or nesting.equal >= _LIKELY
    # Where each rank has rows of its own, a row stands only for the last rank of its lineage.
    offered = [parts[-1:] for parts in ranks] if nested else ranks
    rank = _chosen(name, {own for parts in offered for own in parts} - {""}, options)
    rows = [k for k, parts in enumerate(offered) if rank in parts]
    part = cut(table, rows, None)
    if not nested:  # Each read is listed once, under the lowest taxon that is known for it.
        mark = "|" if any("|" in str(label) for label in labels) else ";"
        part = sum_rows(part, [mark.join(lineages[k][: ranks[k].index(rank) + 1]) for k in rows])
    tops = [k for k, own in enumerate(lineages) if len(own) == 1 or not nested]
    whole = float(table.values[tops].sum())
    share = part.sum() / whole if whole > 0 else 1.0
    more = f", which hold {share:.1%} of the total" * bool(share < 0.9995)
    if options.rank is None:
        _tell(name, rank, part.shape[0], options, more)
    elif more:
        warn(f"{name}: only the taxa with a known {rank} were read{more}")
    passive = set(options.supplementary(side))
    if nested and passive:
        return cut(
            table, sorted({*rows, *(k for k, own in enumerate(labels) if own in passive)}), None
        )
    return part


def at_one_rank(name: str, table: Table, options: Options) -> Table:
    if options.rank == "all":
        return table
    with np.errstate(all="ignore"):
        if (part := _of_rows(name, table, "rows", options)) is not None:
            return part
        if (
            _lineages(table.column_labels)
            and (part := _of_rows(name, table.T, "columns", options)) is not None
        ):
            return part.T
    if options.rank is not None:
        labels = table.row_labels or ()
        raise InputError(
            f"{name}: {options.spell('rank')} needs a column of ranks, or labels that are lineages "
            f"like 'k__Bacteria|p__Firmicutes'; its rows have "
            f"{listing(map(quote, labels[:3]), len(labels[:3])) or 'none'}"
        )
    return table
