"""A canonical analysis, with its table for later tests, and those tests as trees, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _core
from ..._base.archive import Branch, Tree
from ..._base.errors import InputError
from ..._base.options import SOLVERS, axis_count, fit_codes
from ..._base.records import AnovaTests, CanonicalFit, Fractions, SelectionSteps
from ..._base.saved_labels import put_labels
from ..._base.types import CoreTable, Labels
from ..._results.saved import get_axes, get_both_labels, put_axes, put_both_labels
from .model import Canonical, Regression
from .saved_terms import get_terms, put_terms
from .states import PartitionState, SelectionState

_PARTS = ("conditional", "constrained", "residual")
_SPARSE = ("data", "indices", "indptr")


def _put_table(table: CoreTable) -> Tree:
    if isinstance(table, np.ndarray):
        return {"layout": "dense", "data": table}
    return {"layout": "csr" if table[0] else "csc", **dict(zip(_SPARSE, table[3:], strict=True))}


def _get_table(branch: Branch, n_rows: int, n_columns: int) -> CoreTable:
    layout = branch.word("layout", ("dense", "csr", "csc"))
    shape = (n_rows, n_columns) if layout == "dense" else (None,)
    data: np.ndarray[Any, Any] = branch.array("data", *shape, kind=None)
    branch.require(_core.readable(data), "data")
    if layout == "dense":
        return data
    indices, offsets = (branch.array(name, None, kind=None) for name in _SPARSE[1:])
    branch.require(
        indices.dtype == offsets.dtype and indices.dtype in ("int32", "int64"), "indices"
    )
    table = layout == "csr", n_rows, n_columns, data, indices, offsets
    try:
        _core.check_indices(table)
    except InputError as error:
        raise ValueError(error) from None
    return table


def put_constrained(fit: Canonical) -> Tree:
    model, labels = fit.regression, fit.constrained.labels
    return {
        **({"format_version": 2} if model.predictors.picked else {}),
        **put_both_labels(labels),
        "site_labels": None if model.rows == labels[0] else put_labels(model.rows),
        **fit.record._asdict(),
        "constrained": put_axes(fit.record.constrained),
        "table": _put_table(model.table),
        "covariates": put_terms(model.covariates),
        "predictors": put_terms(model.predictors),
        "variables": model.variables,
        "n_axes": axis_count(model.codes.n_axes),
        "allow_negative": model.codes.method.allow_negative,
        "solver": SOLVERS[model.codes.solver],
    }


def get_constrained(branch: Branch) -> Canonical:
    labels = get_both_labels(branch)
    part = get_axes(branch["constrained"], labels)
    (n_rows, n_axes), n_columns = part.rows.principal.shape, len(part.columns.masses)
    covariates, predictors = (get_terms(branch[f"{n}s"], n) for n in ("covariate", "predictor"))
    size = len(covariates.labels) + len(predictors.labels)
    asked = branch.value("n_axes", int, str, None)
    branch.require(asked in ("auto", None) or asked > 0, "n_axes")
    options = branch.value("allow_negative", bool), "warn", branch.word("solver", SOLVERS), None
    model = Regression(
        _get_table(branch["table"], n_rows, n_columns),
        covariates,
        predictors,
        branch.array("variables", size, n_rows),
        branch.labels("site_labels", n_rows) or labels[0],
        fit_codes("ca", asked, *options),
    )
    by_axis = "biplot", "score_slopes", "covariate_slopes"
    inertias = (f"{name}_inertia" for name in ("total", "conditional", "residual"))
    record = CanonicalFit(
        constrained=part,
        site_scores=branch.array("site_scores", n_rows, n_axes),
        profile_slopes=branch.array("profile_slopes", size, n_columns),
        **{name: branch.value(name, float) for name in inertias},
        **{f"{name}_df": branch.value(f"{name}_df", int) for name in _PARTS},
        **{name: branch.array(name, size) for name in ("vif", "means")},
        **{name: branch.array(name, size, n_axes) for name in by_axis},
    )
    return Canonical(record, model, labels)


def put_anova(by: str | None, names: Labels, tests: AnovaTests) -> Tree:
    fields = {name: value for name, value in tests._asdict().items() if name != "draws"}
    return {"by": by, "names": put_labels(names), "null_distribution": tests.draws.T, **fields}


def get_anova(branch: Branch) -> tuple[str | None, Labels, AnovaTests]:
    names = branch.labels("names") or ()
    tests = AnovaTests(
        df=branch.array("df", len(names), kind="int64"),
        draws=branch.array("null_distribution", None, len(names)).T,
        residual_inertia=branch.value("residual_inertia", float),
        residual_df=branch.value("residual_df", int),
        exact=branch.value("exact", bool),
        **{name: branch.array(name, len(names)) for name in ("inertia", "statistic", "pvalue")},
    )
    return branch.word("by", (None, "terms", "margin", "axis")), names, tests


def put_selection(state: SelectionState) -> Tree:
    fit = None if state.fit is None else put_constrained(state.fit)
    own = {"candidates": put_labels(state.candidates), "alpha": state.alpha, "fit": fit}
    return {"format_version": 2, **state.steps._asdict(), **own}


def get_selection(branch: Branch) -> SelectionState:
    candidates = tuple(branch.labels("candidates") or ())
    terms = branch.positions("terms", len(candidates))
    steps = SelectionSteps(
        terms=terms,
        df=branch.array("df", len(terms), kind="int64"),
        **{name: branch.array(name, len(terms)) for name in ("inertia", "pvalue")},
        **{name: branch.value(name, int) for name in ("n_selected", "n_draws")},
        total_inertia=branch.value("total_inertia", float),
        exact=branch.value("exact", bool),
    )
    branch.require(0 <= steps.n_selected <= len(terms), "n_selected")
    fit = get_constrained(branch["fit"]) if steps.n_selected else None
    return SelectionState(steps, candidates, branch.value("alpha", float), fit)


def put_partition(state: PartitionState) -> Tree:
    fields = {name: own for name, own in state.record._asdict().items() if "empty" not in name}
    return {"format_version": 2, "names": put_labels(state.names), **fields}


def get_partition(branch: Branch) -> PartitionState:
    names = tuple(branch.labels("names") or ())
    branch.require(2 <= len(names) == len(set(names)) <= 4, "names")
    shares = "r2", "adjusted_r2", "raw_fractions", "fractions"
    record = Fractions(
        df=branch.array("df", 1 << len(names), kind="int64"),
        **{name: branch.array(name, 1 << len(names)) for name in shares},
        total_inertia=branch.value("total_inertia", float),
        n_draws=branch.value("n_draws", int),
        empty_rows=[],
        empty_columns=[],
    )
    return PartitionState(record, names)
