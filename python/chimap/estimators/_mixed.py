"""FAMD and MFA as transformers."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._base.errors import InputError, quote
from .._base.options import choice
from .._base.types import AxisCount, Floats, SolverName
from .._inputs.alignment import Convert
from .._inputs.columns import Column, find_columns
from .._inputs.sparse import is_sparse
from .._inputs.subsets import resolve_subset
from .._inputs.table import Table
from .._inputs.variables import Variables
from .._methods.mixed.analyses import famd, kinds_of, mfa
from .._methods.mixed.groups import converter, converter_of
from .._methods.mixed.result import mixture_of, place_rows
from .._results.ordination import state_of
from ._base import own_errors
from ._variables import OfVariables, likeliest_levels, refuse_non_finite


def _every_column(X: Any) -> list[Column]:
    return find_columns(X, "variable", lambda *_: False)[0]


class _Columns:
    """Those of a checked X. Sparse ones are made dense only to serve as variables."""

    def __init__(self, X: Any, missing: str) -> None:
        self._missing, self.n_rows = missing, X.shape[0]
        self._sparse = Table(X) if is_sparse(X.values if isinstance(X, Table) else X) else None
        if self._sparse is None:
            self._dense = _every_column(X)
            self.names = tuple(own.name for own in self._dense)
        else:
            self.names = self._sparse.column_labels or tuple(range(X.shape[1]))

    def group(
        self, positions: list[int], names: Sequence[Hashable], of_counts: bool, convert: Convert
    ) -> Table | Variables:
        if self._sparse is None:
            columns = [self._dense[j] for j in positions]
        else:
            table = Table(self._sparse.values[:, positions], self._sparse.row_labels, names)
            if of_counts:
                return table
            columns = _every_column(table)
        variables = [
            convert(own._replace(name=name), "variable")
            for own, name in zip(columns, names, strict=True)
        ]
        for own in variables:
            refuse_non_finite(
                own, "variable", self._missing, "mean" if own.levels is None else "category"
            )
        return Variables(variables, True)


class _Mixed(OfVariables):
    missing: Literal["category", "mean", "raise"]
    handle_unknown: Literal["error", "ignore"]
    threads: int | None
    #: The positions in X of each group's columns.
    _positions: list[list[int]]

    def _open(self, X: Any, reset: bool) -> _Columns:
        X = self._checked(X, reset, 2 if reset else 1)
        of_objects = type(X) is np.ndarray and X.dtype == object
        if of_objects and not all(isinstance(cell, Hashable) for cell in X.flat):
            with own_errors():
                X.astype(np.float64)  # scikit-learn's conventions ask for NumPy's words.
        return _Columns(X, self.missing)

    def transform(self, X: Any) -> Floats:
        """Place rows on the axes.

        Parameters
        ----------
        X : data frame or array of shape (n_samples, n_features)
            Rows with the columns of the fit, in the same order.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            Their principal coordinates.
        """
        self._require_fit()
        columns, mixture = self._open(X, False), mixture_of(self.result_)
        tables = {
            own.name: columns.group(positions, own.names, own.of_counts, converter_of(own))
            for own, positions in zip(mixture.layouts, self._positions, strict=True)
        }
        table = tables.get(None, tables)
        points = place_rows(state_of(self.result_), mixture, table, self._remedy(), self.threads)
        return np.nan_to_num(points.principal)

    def inverse_transform(self, X: Any) -> Any:
        """From coordinates to each number's estimate, and each other variable's likeliest level.

        With all the axes, that undoes `transform`. Counts cannot be recovered, and are refused.

        Parameters
        ----------
        X : array of shape (n_samples, n_components)
            Principal coordinates.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            Of objects if there are categories. A column that is in no group is NaN.
        """
        fitted = self._coordinates(X) @ self.components_
        mixture = mixture_of(self.result_)
        coding, variables = mixture.coding, mixture.variables()
        if any(layout.of_counts for layout in mixture.layouts):
            raise InputError(
                "counts cannot be recovered, as coordinates do not keep the rows' totals"
            )
        found = np.full(
            (len(fitted), self.n_features_in_),
            np.nan,
            object if mixture.is_category().any() else float,
        )
        pairs = zip(mixture.layouts, self._positions, strict=True)
        for number, j in enumerate(own[k] for layout, own in pairs for k in layout.core_order()):
            own, levels = np.flatnonzero(coding.variables == number), variables[number][1]
            if levels is None:
                found[:, j] = coding.centres[own[0]] + coding.spreads[own[0]] * fitted[:, own[0]]
            else:
                names = [(*levels, None)[code] for code in coding.levels[own]]
                found[:, j] = likeliest_levels(fitted[:, own], coding.centres[own], names)
        return found

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing == "mean"
        return tags


class FAMD(_Mixed):
    """Factor analysis of mixed data. `transform` gives the rows' principal coordinates.

    Parameters
    ----------
    n_components : int, "auto" or None
        The most axes; only those with inertia are kept. None is all of them; "auto" is all for a
        table of up to 5 million cells, and else 10.
    missing : {"category", "mean", "raise"}
        With the first two, a missing category is a level of its own. A missing number is refused,
        unless "mean" gives it its variable's mean, here and in new rows.
    handle_unknown : {"error", "ignore"}
        What `transform` does with a category that no fitted row had. "ignore" counts it as an
        average one.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Attributes
    ----------
    result_ : MixedOrdination
        The full result, for summaries and plots.
    components_ : ndarray of shape (n_components, n_columns)
        The standard coordinates of each number and each category.
    n_components_ : int
        The number of axes, which may be less than `n_components`.
    singular_values_ : ndarray of shape (n_components,)
        The singular values, largest first.
    inertias_ : ndarray of shape (n_components,)
        The principal inertias (eigenvalues).
    total_inertia_ : float
        The inertia of the whole table.
    explained_inertia_ratio_ : ndarray of shape (n_components,)
        Each axis's share of the total inertia.
    n_features_in_ : int
        The number of columns of `X`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all text.

    Examples
    --------
    >>> from chimap.estimators import FAMD
    >>> FAMD(1).fit_transform([[21, "a"], [35, "a"], [47, "b"]]).shape
    (3, 1)
    """

    def __init__(
        self,
        n_components: AxisCount = 2,
        *,
        missing: Literal["category", "mean", "raise"] = "category",
        handle_unknown: Literal["error", "ignore"] = "error",
        solver: SolverName = "auto",
        threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.missing = missing
        self.handle_unknown = handle_unknown
        self.solver = solver
        self.threads = threads

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> FAMD:
        """Find the axes of some numeric and categorical variables.

        Parameters
        ----------
        X : data frame or array of shape (n_samples, n_features)
            Text and categorical columns are categories, and the rest are numbers.
        y : None
            Ignored.
        sample_weight : array of shape (n_samples,), optional
            The weights of the rows, by position.

        Returns
        -------
        FAMD
            This estimator.
        """
        choice("handle_unknown", self.handle_unknown, ("error", "ignore"))
        columns = self._open(X, True)
        every = list(range(len(columns.names)))
        data = columns.group(every, columns.names, False, converter(None))
        weights = self._weights(sample_weight, X, columns.n_rows)
        self.result_ = famd(
            data,
            self._n_axes(),
            weights=weights,
            missing=self.missing,
            solver=self.solver,
            threads=self.threads,
        )
        self._positions = [every]
        return self._describe(self.result_, self.result_.total_inertia)


class MFA(_Mixed):
    """Multiple factor analysis. `transform` gives the rows' principal coordinates.

    Parameters
    ----------
    n_components : int, "auto" or None
        The most axes; only those with inertia are kept. None is all of them; "auto" is all for a
        table of up to 5 million cells, and else 10.
    groups : dict, optional
        From each group's name to the names or the positions of its columns in `X`. Other columns
        are not used. By default each column is a group.
    kinds : {"numbers", "categories", "counts"} or dict of them, optional
        How to code the groups: one kind for all, or one for each name. By default each column goes
        by its type, so integers are numbers.
    missing : {"category", "mean", "raise"}
        With the first two, a missing category is a level of its own. A missing number is refused,
        unless "mean" gives it its variable's mean, here and in new rows.
    handle_unknown : {"error", "ignore"}
        What `transform` does with a category that no fitted row had. "ignore" counts it as an
        average one.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Attributes
    ----------
    result_ : GroupedOrdination
        The full result, for summaries and plots.
    components_ : ndarray of shape (n_components, n_columns)
        The standard coordinates of each number, category and column of counts.
    n_components_ : int
        The number of axes, which may be less than `n_components`.
    singular_values_ : ndarray of shape (n_components,)
        The singular values, largest first.
    inertias_ : ndarray of shape (n_components,)
        The principal inertias (eigenvalues).
    total_inertia_ : float
        The inertia of the whole table.
    explained_inertia_ratio_ : ndarray of shape (n_components,)
        Each axis's share of the total inertia.
    n_features_in_ : int
        The number of columns of `X`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all text.

    Examples
    --------
    >>> from chimap.estimators import MFA
    >>> X = [[160, 55, "a"], [172, 70, "a"], [181, 85, "b"], [168, 60, "b"]]
    >>> MFA(groups={"body": [0, 1], "home": [2]}).fit(X).result_.groups
    ('body', 'home')
    """

    def __init__(
        self,
        n_components: AxisCount = 2,
        *,
        groups: Mapping[Hashable, Any] | None = None,
        kinds: str | Mapping[Hashable, str | None] | None = None,
        missing: Literal["category", "mean", "raise"] = "category",
        handle_unknown: Literal["error", "ignore"] = "error",
        solver: SolverName = "auto",
        threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.groups = groups
        self.kinds = kinds
        self.missing = missing
        self.handle_unknown = handle_unknown
        self.solver = solver
        self.threads = threads

    def _groups_among(self, names: tuple[Hashable, ...]) -> dict[Hashable, list[int]]:
        if self.groups is None:
            return {name: [j] for j, name in enumerate(names)}
        if not isinstance(self.groups, Mapping):
            raise InputError(
                f"groups must be a dictionary from names to columns; got {quote(self.groups)}"
            )
        return {
            name: resolve_subset(
                [own] if isinstance(own, (str, int)) else own,
                names,
                len(names),
                "column",
                f"group {quote(name)}",
            )
            for name, own in self.groups.items()
        }

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> MFA:
        """Find the axes that the groups of columns have in common.

        Parameters
        ----------
        X : data frame, array or sparse table of shape (n_samples, n_features)
            The columns of all the groups.
        y : None
            Ignored.
        sample_weight : array of shape (n_samples,), optional
            The weights of the rows, by position. There can be none beside a group of counts.

        Returns
        -------
        MFA
            This estimator.
        """
        choice("handle_unknown", self.handle_unknown, ("error", "ignore"))
        columns = self._open(X, True)
        positions = self._groups_among(columns.names)
        kinds = kinds_of(positions, self.kinds)
        groups = {
            name: columns.group(
                own,
                [columns.names[j] for j in own],
                kinds[name] == "counts",
                converter(kinds[name]),
            )
            for name, own in positions.items()
        }
        weights = self._weights(sample_weight, X, columns.n_rows)
        self.result_ = mfa(
            groups,
            self._n_axes(),
            kinds=kinds,
            weights=weights,
            missing=self.missing,
            solver=self.solver,
            threads=self.threads,
        )
        self._positions = list(positions.values())
        return self._describe(self.result_, self.result_.total_inertia)
