"""What the summary of a multiple or joint correspondence analysis says."""

from __future__ import annotations

from ..._base.report import Grid, Report, counted, lay_out
from ..._results.fitted import Fitted
from ..._results.summary import (
    KEY,
    MOST_AXES,
    axis_grid,
    notes_on,
    point_grid,
    share_of_the_map,
    strongest_grid,
    supplementary_grids,
)
from .survey import Survey

_JOINT_KEY = (
    "mass, inertia and ctr (contribution to an axis) are shares of a whole; coord is the\n"
    "principal coordinate. On all the axes, quality is the share of a category's inertia with the\n"
    "other questions that they explain; cos2 divides it among them by the squared coordinates."
)


def _heading(fit: Fitted, survey: Survey) -> str:
    categories = f"{len(fit.columns):,} {'category' if len(fit.columns) == 1 else 'categories'}"
    size = f"{counted(len(fit.rows), 'respondent')}, {counted(len(survey.levels), 'question')}"
    inertia = f"Total inertia {fit.record.total_inertia:.6g}"
    if fit.n_axes and survey.explained_together is not None:
        inertia += (
            f"; the axes together explain {survey.explained_together:.1%} of that between questions"
        )
    else:
        inertia += share_of_the_map(fit)
    return f"{fit.title}\n{size}, {categories}\n{inertia}"


def _key(fit: Fitted, survey: Survey) -> str:
    if survey.inertia != "joint":
        return KEY
    if fit.together is None:
        return (
            f"{KEY}\nAs saved in format 1, cos2 and quality count the diagonal blocks, which\n"
            "fit by construction; fit again to leave them out."
        )
    return _JOINT_KEY


def summarize_multiple(fit: Fitted, survey: Survey, n_axes: int, max_points: int | None) -> Report:
    blocks: list[str | Grid] = [_heading(fit, survey)]
    if fit.n_axes == 0:
        reason = "everybody gave the same answers"
        if survey.inertia not in ("indicator", "burt"):
            reason = (
                f"no inertia is above 1/Q = 1/{len(survey.levels)}, so the questions are unrelated"
            )
        return lay_out([*blocks, f"There are no axes: {reason}."])

    blocks.append(axis_grid(fit, max(n_axes, MOST_AXES), shares=survey.inertia != "joint"))
    notes = notes_on(fit, n_axes)
    if fit.record.method.name == "class_mca":
        notes.append(
            "The masses shown are the categories' in the class; their weights are the sample's."
        )
    elif survey.inertia == "indicator":
        notes.append("These shares understate the fit; Greenacre's adjusted inertias are fairer.")
    elif survey.inertia == "greenacre":
        notes.append("Adjusted shares need not reach 100%, even on all the axes.")
    elif survey.inertia == "joint":
        notes.append("The axes are not nested: a fit with more or fewer would change them all.")
    if notes:
        blocks.append("\n".join(notes))
    if max_points != 0:
        eta2 = survey.eta2[:, :n_axes]
        blocks.append(
            strongest_grid("Questions", "eta squared", tuple(survey.levels), eta2, max_points)
        )
        n_axes = min(n_axes, fit.n_axes)
        blocks.append(point_grid(fit.columns, "Categories", n_axes, max_points))
        blocks += [*supplementary_grids(fit, n_axes, max_points), _key(fit, survey)]
    return lay_out(blocks)
