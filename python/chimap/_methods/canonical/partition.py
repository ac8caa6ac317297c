"""Variation partitioning among sets of predictors."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ... import _core
from ..._base.draws import progress_bar
from ..._base.errors import InputError, labelled_errors, listing, quote, warn
from ..._base.export import Library, frame_of
from ..._base.options import fit_codes
from ..._base.public import draw
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import RandomSource, TableLike
from ..._inputs.matching import Matcher
from ..._inputs.table import for_core, is_signed, take_apart
from ..._inputs.variables import Variables
from ..._results.fitted import warn_of_empty
from ..inference.gaps import warn_of_gaps
from ..inference.restrictions import draws_for
from .design import Terms, read_for_rows, warn_if_counted
from .model import Regression
from .states import PartitionState
from .unpermuted import unpermuted_terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Partition(Summarized, Savable):
    """The result of `partition_variation`. Fractions are shares of the table's total inertia.

    Attributes
    ----------
    names : tuple
        The names of the sets.
    fractions : dict
        From a tuple of names to what those sets share and no other explains, by adjusted R². A
        single name is what that set explains alone. A fraction can be negative.
    raw_fractions : dict
        The same by plain R², which favours a set of many variables.
    r2, adjusted_r2 : dict
        From a tuple of names to what those sets explain together.
    residual : float
        What no set explains: 1 less the sum of `fractions`.
    total_inertia : float
        The inertia of the table.
    n_resamples : int
        The number of permutations behind the adjustment.
    """

    def __init__(self, state: PartitionState) -> None:
        record, self.names = state
        self.fractions = state.by_group(record.fractions)
        self.raw_fractions = state.by_group(record.raw_fractions)
        self.r2, self.adjusted_r2 = state.by_group(record.r2), state.by_group(record.adjusted_r2)
        self.residual = float(record.fractions[0])
        self.total_inertia, self.n_resamples = record.total_inertia, record.n_draws
        self._state = state

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of the fractions.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.

        Returns
        -------
        data frame
            A row for each combination of sets, with ``fraction``, ``raw_fraction``, ``df``, ``r2``
            and ``adjusted_r2``.
        """
        record, groups = self._state.record, self._state.groups()
        figures: dict[str, Any] = {
            "fraction": record.fractions,
            "raw_fraction": record.raw_fractions,
        }
        figures |= {"df": record.df, "r2": record.r2, "adjusted_r2": record.adjusted_r2}
        places, labels = list(groups.values()), [" & ".join(map(str, own)) for own in groups]
        return frame_of({name: own[places] for name, own in figures.items()}, labels, library)

    def summary(self) -> Report:
        """A report of the fractions, and of what each union of sets explains.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_partition

        return summarize_partition(self._state)

    def plot(self, *, adjusted: bool = True, ax: Axes | None = None) -> Axes:
        """Draw the Venn diagram, by `chimap.plot.venn`.

        Parameters
        ----------
        adjusted : bool
            Show `fractions`, or else `raw_fractions`.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("venn", self, adjusted=adjusted, ax=ax))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_partition

        return "Partition", put_partition(self._state)


def _read_set(name: Hashable, data: Any, sites: Matcher) -> Variables:
    try:
        variables = read_for_rows(data, "predictor", sites)
    except InputError as error:
        raise InputError(f"set {quote(name)}: {error}") from None
    if not variables.columns:
        raise InputError(f"set {quote(name)} has no variable; add one, or leave the set out")
    return variables


def _refuse_overlap(sets: Mapping[Hashable, Variables]) -> None:
    """A variable is known by its values, and by its name too where both sets have names."""
    for (first, ours), (second, theirs) in combinations(sets.items(), 2):
        named = ours.named and theirs.named
        known = {(own.name if named else None, own.values.tobytes()) for own in theirs.columns}
        for own in ours.columns:
            if (own.name if named else None, own.values.tobytes()) in known:
                raise InputError(
                    f"the sets {quote(first)} and {quote(second)} overlap, as both have variable "
                    f"{quote(own.name)}; keep it in one of them"
                )


def partition_variation(
    table: TableLike,
    sets: Mapping[Hashable, Any],
    *,
    n_resamples: int = 999,
    strata: Any = None,
    permutations: Any = None,
    allow_negative: bool = False,
    rng: RandomSource = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Partition:
    """Split the inertia of a table into what sets of predictors explain alone and together.

    The fractions follow from the adjusted R² of a `cca` on each union of sets, all with the same
    permutations.

    Parameters
    ----------
    table : table
        Sites by species, as counts, cover or biomass; dense or sparse.
    sets : dict
        From two to four names to their predictors: each a data frame, series, array, list or dict
        of columns, with a row for each site. No variable may be in two sets.
    n_resamples : int
        The number of random permutations by which R² is adjusted.
    strata : series, array or list, optional
        A block for each site. Sites are permuted only within their block.
    permutations : array of int of shape (n_draws, n_sites), optional
        Permutations to use instead of random ones, such as those of `orderings`. They do not go
        with `strata`.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
    rng : int or numpy.random.Generator, optional
        The seed. The same one gives the same draws, on any number of threads.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.
    progress : bool, optional
        Whether a long run shows a bar on standard error. By default it does in a terminal or a
        notebook.

    Returns
    -------
    Partition
        The unique and the shared fractions.

    References
    ----------
    Borcard, Legendre and Drapeau (1992); Peres-Neto et al. (2006).

    Examples
    --------
    >>> table = [[9, 1], [8, 2], [7, 3], [6, 3], [3, 7], [2, 8], [1, 9]]
    >>> sets = {"depth": [1, 2, 3, 4, 7, 8, 9], "wind": [3, 1, 4, 1, 5, 2, 2]}
    >>> round(chimap.partition_variation(table, sets, rng=0).raw_fractions[("depth",)], 2)
    0.98
    """
    if not isinstance(sets, Mapping) or not 2 <= len(sets) <= 4:
        got = f"{len(sets)}" if isinstance(sets, Mapping) else f"a {type(sets).__name__}"
        raise InputError(
            'sets must be a dictionary of two to four sets, such as {"soil": frame, "space": '
            f"frame}}; got {got}"
        )
    values, rows, columns = parts = take_apart(table)
    sites = Matcher(rows, values.shape[0], across=columns)
    read = {name: _read_set(name, data, sites) for name, data in sets.items()}
    _refuse_overlap(read)
    for variables in read.values():
        warn_if_counted(parts, variables, "predictor")
    columns_of_all = Variables([own for each in read.values() for own in each.columns], True)
    terms = Terms.of(columns_of_all, "predictor")
    codes = fit_codes("ca", "auto", is_signed(table, allow_negative), "warn", "auto", threads)
    matrix, none = terms.encode(columns_of_all, sites.count), Terms([], False, "covariate")
    model = Regression(for_core(values), none, terms, matrix, sites.labels, codes)
    sizes = [len(Terms.of(variables, "predictor").labels) for variables in read.values()]
    draws = draws_for(sites, n_resamples, strata, permutations, rng, threads)
    design = model.table, matrix, codes.method.allow_negative
    with labelled_errors(rows, columns), progress_bar(progress, "partition") as report:
        record = _core.partition(*design, sizes, draws, report)
    warn_of_empty(record.empty_rows, record.empty_columns, rows, columns, "left out")
    warn_of_gaps(draws, np.array(record.empty_rows, np.int64))
    occupied = np.delete(np.arange(sites.count), record.empty_rows)
    if found := unpermuted_terms(model, None, occupied, draws):
        names = listing((quote(terms.terms[k].name) for k in found), len(found))
        warn(
            f"the strata or permutations leave nothing to permute in {names}, so all that they "
            "explain counts as chance, and the adjusted fractions are too small; permute freely"
        )
    return Partition(PartitionState(record, tuple(sets)))
