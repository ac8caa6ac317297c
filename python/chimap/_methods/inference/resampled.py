"""The data of a fit, read again so that the bootstrap can resample them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _core
from ..._base.errors import InputError
from ..._base.records import Fit
from ..._base.types import Floats, TableLike
from ..._inputs.alignment import in_order, select_fitted
from ..._inputs.frames import Parts
from ..._inputs.levels import places_among
from ..._inputs.matching import Matcher
from ..._inputs.roles import Roles, split_table
from ..._inputs.table import take_apart
from ..._inputs.variables import as_categories
from ..._results.ordination import Ordination, state_of
from ..._results.points import given_labels
from ..multiple.result import MultipleOrdination, survey_of

_REMEDY = "pass the data that the fit was made of"


def require_method(fit: Any) -> None:
    """Refuses by name a method that cannot be resampled."""
    if not isinstance(fit, Ordination):
        name = {"Constrained": "canonical", "Detrended": "detrended"}.get(type(fit).__name__)
        what = f"{name} correspondence analysis" if name else type(fit).__name__
        raise InputError(
            f"{what} cannot be bootstrapped; fit takes the result of ca, ca_raw or mca"
        )
    state = state_of(fit)
    of_survey = isinstance(fit, MultipleOrdination)
    _core.require(state.record.method, "resample_respondents" if of_survey else "bootstrap")
    if state.record.rows.subset is not None or state.record.columns.subset is not None:
        raise InputError(f"{state.title.lower()} cannot be bootstrapped; fit without the subset")


def active_table(fit: Ordination, table: TableLike) -> Parts:
    """Without the fit's supplementary points, if it has them too."""
    state = state_of(fit)
    shape = state.record.rows.count_in_table, len(fit.columns)
    if not any(state.supplementary.present()) or getattr(table, "shape", None) == shape:
        return take_apart(table)
    names: list[Any] = [own and list(own) for own in state.supplementary]
    names[2] = state.supplementary.category_names() or None
    return split_table(table, Roles(*names)).active


def active_survey(
    fit: MultipleOrdination, answers: Any
) -> tuple[list[Any], list[int], Floats, list[int]]:
    """For the core: the answers in the fit's own codes, its weights and its excluded categories."""
    survey, rows = survey_of(fit), Matcher(given_labels(fit.rows), len(fit.rows), owner="the fit")
    given = select_fitted(
        answers,
        "question",
        fit.questions,
        survey.named,
        as_categories,
        state_of(fit).supplementary.column_names(),
        rows.labels,
    )
    codes, excluded = [], []
    sizes: list[int] = []
    for question, known in zip(
        in_order(given, "question", rows), survey.levels.values(), strict=True
    ):
        codes.append(places_among(question, "question", tuple(known), _REMEDY))
        start = sum(sizes) + len(sizes)
        excluded += [start + k for k, column in enumerate(known.values()) if column < 0]
        sizes.append(len(known))
    return codes, sizes, fit.rows.masses, excluded


def require_same_data(fit: Ordination, again: Fit) -> None:
    """By the masses and the inertias of the points, which no solver or sign changes."""
    for own, theirs in ((fit.rows, again.rows), (fit.columns, again.columns)):
        same = len(own) == len(theirs.masses) and all(
            np.allclose(a, b, 1e-6, 1e-9 * np.abs(a).max())
            for a, b in ((own.masses, theirs.masses), (own.inertias, theirs.inertias))
        )
        if len(own) and not same:
            raise InputError(
                f"these data give another analysis than fit; {_REMEDY}, in the same order"
            )
