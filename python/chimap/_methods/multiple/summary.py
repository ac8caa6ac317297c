"""What the summary of a multiple or joint correspondence analysis says."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._base.report import Grid, Report, counted, lay_out
from ..._results.summary import (
    KEY,
    MOST_AXES,
    axis_grid,
    notes_on,
    point_grid,
    score_grid,
    share_of_the_map,
)

if TYPE_CHECKING:
    from .result import MultipleOrdination

_TITLES = {
    "indicator": "Multiple correspondence analysis (inertias of the indicator matrix)",
    "burt": "Multiple correspondence analysis (inertias of the Burt matrix)",
    "benzecri": "Multiple correspondence analysis (Benzecri's adjusted inertias)",
    "greenacre": "Multiple correspondence analysis (Greenacre's adjusted inertias)",
    "joint": "Joint correspondence analysis",
}
_JOINT_KEY = (
    "mass, inertia and ctr (contribution to an axis) are shares of a whole; coord is the\n"
    "principal coordinate. On all the axes, quality is the share of a category's inertia with the\n"
    "other questions that they explain; cos2 divides it among them by the squared coordinates."
)


def _heading(fit: MultipleOrdination) -> str:
    categories = f"{len(fit.columns):,} {'category' if len(fit.columns) == 1 else 'categories'}"
    size = f"{counted(len(fit.rows), 'respondent')}, {counted(len(fit.questions), 'question')}"
    inertia = f"Total inertia {fit.total_inertia:.6g}"
    if fit.n_axes and fit.explained_together is not None:
        inertia += (
            f"; the axes together explain {fit.explained_together:.1%} of that between questions"
        )
    else:
        inertia += share_of_the_map(fit)
    return f"{_TITLES[fit.inertia]}\n{size}, {categories}\n{inertia}"


def _key(fit: MultipleOrdination) -> str:
    if fit.inertia != "joint":
        return KEY
    if fit._joint_cos2 is None:
        return (
            f"{KEY}\nAs saved in format 1, cos2 and quality count the diagonal blocks, which\n"
            "fit by construction; fit again to leave them out."
        )
    return _JOINT_KEY


def summarize_multiple(fit: MultipleOrdination, n_axes: int, max_points: int | None) -> Report:
    blocks: list[str | Grid] = [_heading(fit)]
    if fit.n_axes == 0:
        reason = "everybody gave the same answers"
        if fit.inertia not in ("indicator", "burt"):
            reason = (
                f"no inertia is above 1/Q = 1/{len(fit.questions)}, so the questions are unrelated"
            )
        return lay_out([*blocks, f"There are no axes: {reason}."])

    blocks.append(axis_grid(fit, max(n_axes, MOST_AXES), shares=fit.inertia != "joint"))
    notes = notes_on(fit)
    if fit.inertia == "indicator":
        notes.append("These shares understate the fit; Greenacre's adjusted inertias are fairer.")
    elif fit.inertia == "greenacre":
        notes.append("Adjusted shares need not reach 100%, even on all the axes.")
    elif fit.inertia == "joint":
        notes.append("The axes are not nested: a fit with more or fewer would change them all.")
    if notes:
        blocks.append("\n".join(notes))
    if max_points != 0:
        shown, caption = np.arange(len(fit.questions)), "Questions (eta squared)"
        if max_points is not None and len(shown) > max_points:
            shown = np.argsort(-fit.eta2[:, :n_axes].sum(axis=1), kind="stable")[:max_points]
            caption = f"Questions (eta squared; the {max_points} largest of {len(fit.questions):,})"
        labels = tuple(fit.questions[q] for q in shown)
        blocks.append(score_grid(caption, labels, fit.eta2[shown, :n_axes], {}))
        blocks.append(
            point_grid(fit, fit.columns, "Categories", min(n_axes, fit.n_axes), max_points)
        )
        blocks.append(_key(fit))
    return lay_out(blocks)
