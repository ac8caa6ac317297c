"""Factor analysis of mixed data, and multiple factor analysis."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

from ... import _core
from ..._base.errors import InputError, quote
from ..._base.options import choice, fit_codes
from ..._base.records import FitCodes
from ..._base.types import AxisCount, Names, SolverName
from ..._inputs.alignment import read_weights, select, variable_names
from ..._inputs.by_name import require_columns
from ..._inputs.labels import hashable_items
from ..._inputs.levels import review_questions
from ..._inputs.matching import quoted
from ..._inputs.roles import Roles, SplitVariables, split_variables
from ..._inputs.variables import Variable, Variables, as_variable, ordered_among
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import state_of
from ..._results.points import Points, side_of, supplementary
from ..._results.supplementary import (
    UNKNOWN_IN_CALL,
    Supplementary,
    category_distances,
    category_means,
    numbers_as_points,
)
from .groups import KINDS, Given, converter, for_core_group, matched, named_errors, read_group
from .result import GroupedOrdination, MixedOrdination, mixture_of, place_rows
from .state import MISSING_RULES, Mixture


def _fit(
    groups: Sequence[Given], weights: Any, missing: str, balanced: bool, codes: FitCodes
) -> tuple[Fitted, Mixture]:
    choice("missing", missing, MISSING_RULES)
    groups, rows = matched(groups)
    given, layouts = read_weights(weights, rows), tuple(own.layout for own in groups)
    arrays = [for_core_group(own, missing, rows.labels) for own in groups]
    with named_errors(layouts, rows.labels):
        found = _core.fit_mixed(
            arrays, None if given is None else given.values, missing == "mean", balanced, codes
        )
    mixture = Mixture(layouts, found.coding, missing, found.partial_rows)
    ordered = ordered_among(variable for own in groups for variable in own.variables)
    fit = Fitted(found.fit, (rows.labels, mixture.column_labels()), ordered=ordered)
    return with_warnings(fit, "all zeros" if given is None else "weight 0"), mixture


def _categories(fit: Fitted, questions: list[Variable]) -> Points:
    review_questions(questions)
    labels, shares, means = category_means(fit.rows, questions)
    principal = means / fit.record.singular_values
    return supplementary(principal, category_distances(shares), side_of(fit.columns), labels)


def with_mixed_supplementary(
    result: MixedOrdination, split: SplitVariables, threads: int | None
) -> MixedOrdination:
    fit, mixture = state_of(result), mixture_of(result)
    extra = Supplementary(
        split.new_rows and place_rows(fit, mixture, split.new_rows, UNKNOWN_IN_CALL, threads),
        None,
        _categories(fit, split.categories) if split.categories else None,
        numbers_as_points(fit.rows, fit.columns, split.numbers),
    )
    return MixedOrdination(fit.with_supplementary(extra, ordered_among(split.categories)), mixture)


def famd(
    data: Any,
    n_axes: AxisCount = "auto",
    *,
    weights: Any = None,
    missing: Literal["category", "mean", "raise"] = "category",
    supplementary: Names = None,
    supplementary_numbers: Names = None,
    supplementary_rows: Names = None,
    solver: SolverName = "auto",
    threads: int | None = None,
) -> MixedOrdination:
    """Factor analysis of mixed data: numbers and categorical variables in one map.

    Numbers are standardized as in PCA, and categories are weighted as in MCA. An axis's inertia is
    the sum of the numbers' squared correlations with it and the other variables' eta squared.

    Parameters
    ----------
    data : data frame, array, nested lists or dict of columns
        Text, booleans and categorical types are categories, and the rest are numbers. A constant
        variable is refused.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    weights : series, array, list or the name of a column, optional
        The weights of the rows. One of weight 0 is an empty row.
    missing : {"category", "mean", "raise"}
        With the first two, a missing category is a level of its own. A missing number is refused,
        unless "mean" gives it its variable's mean, here and in new rows.
    supplementary : names or positions, optional
        Categorical variables to leave out of the analysis, and then to place on its axes.
    supplementary_numbers : names or positions, optional
        Numeric variables to leave out of the analysis, and then to correlate with its axes.
    supplementary_rows : labels, positions, boolean mask or slice, optional
        Rows to leave out of the analysis, and then to place on its axes.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    MixedOrdination
        Its columns are the numbers, and then the categories.

    References
    ----------
    Escofier (1979); Hill and Smith (1976); Pagès (2004).

    Examples
    --------
    >>> fit = chimap.famd({"age": [21, 35, 47, 62, 30], "town": list("aabbc")})
    >>> fit.inertias.round(3), fit.variables
    (array([1.89, 1.  , 0.11]), ('age', 'town'))
    """
    codes = fit_codes("ca", n_axes, False, "warn", solver, threads)
    roles = Roles(supplementary_rows, None, supplementary, supplementary_numbers)
    split = split_variables(data, "variable", as_variable, roles, weights)
    group = read_group(None, split.active, None)
    fit = MixedOrdination(*_fit([group], split.weights, missing, False, codes))
    return with_mixed_supplementary(fit, split, threads) if roles.are_given() else fit


def kinds_of(groups: Mapping[Hashable, Any], kinds: Any) -> dict[Hashable, str | None]:
    given = kinds if isinstance(kinds, Mapping) else dict.fromkeys(groups, kinds)
    if unknown := [name for name in given if name not in groups]:
        raise InputError(f"kinds names {quoted(unknown)}, but the groups are {quoted([*groups])}")
    for kind in given.values():
        if kind is not None:
            choice("kinds", kind, KINDS)
    return {name: given.get(name) for name in groups}


def _is_names(group: Any) -> bool:
    """Text that is all different would be no use as a variable."""
    if not isinstance(group, (list, tuple)) or not all(isinstance(own, str) for own in group):
        return isinstance(group, str)
    return len(set(group)) == len(group) > 0


def _columns(data: Any, names: Any, asker: str, kind: str | None) -> Variables:
    names = (names,) if isinstance(names, str) else hashable_items(names, asker, "column names")
    require_columns(names, variable_names(data, None, names), asker)
    return select(data, "variable", tuple(dict.fromkeys(names)), True, converter(kind))


def mfa(
    groups: Mapping[Hashable, Any],
    n_axes: AxisCount = "auto",
    *,
    kinds: str | Mapping[Hashable, str | None] | None = None,
    data: Any = None,
    weights: Any = None,
    missing: Literal["category", "mean", "raise"] = "category",
    solver: SolverName = "auto",
    threads: int | None = None,
) -> GroupedOrdination:
    """Multiple factor analysis: groups of variables on the same rows, with balanced influence.

    Numbers are standardized as in PCA, categories are weighted as in MCA, and counts as in CA. Each
    group is then divided by its first singular value.

    Parameters
    ----------
    groups : dict
        From each group's name to its table; or with `data`, to the names of its columns. The tables
        need the same rows, which are matched by label if they have labels.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    kinds : {"numbers", "categories", "counts"} or dict of them, optional
        One for all the groups, or by their names. By default each column goes by its type, so
        integers are numbers. Counts may be sparse, and must be complete. If there are any, every
        row weighs by its total in them, and each such group is centred on its own margins.
    data : data frame or dict of columns, optional
        The columns that `groups` names.
    weights : series, array, list or the name of a column of data, optional
        The weights of the rows. There can be none beside a group of counts.
    missing : {"category", "mean", "raise"}
        With the first two, a missing category is a level of its own. A missing number is refused,
        unless "mean" gives it its variable's mean, here and in new rows.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    GroupedOrdination
        The common axes, with each group's part in them and its partial rows.

    References
    ----------
    Bécue-Bertaut and Pagès (2004), for groups of counts.

    Examples
    --------
    >>> body = {"height": [160, 172, 181, 168, 190], "mass": [55, 70, 85, 60, 88]}
    >>> fit = chimap.mfa({"body": body, "home": {"town": list("aabbc")}})
    >>> fit.inertias.round(3), fit.partial_rows.shape
    (array([1.784, 1.   , 0.227, 0.004]), (2, 5, 4))
    """
    codes = fit_codes("ca", n_axes, False, "warn", solver, threads)
    if not isinstance(groups, Mapping) or not groups or None in groups:
        raise InputError(
            f"groups must be a dictionary from each group's name to its table; got {quote(groups)}"
        )
    kind_of = kinds_of(groups, kinds)
    if data is not None:
        groups = {
            name: _columns(data, own, f"group {quote(name)}", kind_of[name])
            for name, own in groups.items()
        }
        weights = _columns(data, weights, "weights=", None) if isinstance(weights, str) else weights
    elif listed := [name for name, own in groups.items() if _is_names(own)]:
        raise InputError(
            f"group {quote(listed[0])} seems to name columns; give their frame as data="
        )
    given = [read_group(name, own, kind_of[name]) for name, own in groups.items()]
    return GroupedOrdination(*_fit(given, weights, missing, True, codes))
