"""The map of the variables of a survey or of mixed data."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.options import flag
from .._base.types import Floats, Labels
from .._methods.mixed.result import MixedOrdination
from .._methods.multiple.result import MultipleOrdination
from .._results.points import PLANE
from ._groups import Groups
from ._map import Map, in_plane, plane_of
from ._naming import LabelChoice, Naming
from ._style import COLUMNS, INK, Look, axes_or_new, open_frame, require, say

_SIZE = 6.4, 6.0


def _supplementary_eta2(fit: MultipleOrdination | MixedOrdination) -> tuple[Labels, Floats]:
    """Only with indicator inertias does a category's distance give its mass."""
    points = fit.supplementary_categories
    if points is None or not isinstance(fit, MultipleOrdination) or fit.inertia != "indicator":
        return (), np.empty((0, fit.n_axes))
    labels: Any = points.labels
    places: dict[Hashable, int] = {}
    codes = [places.setdefault(question, len(places)) for question, _ in labels]
    sums = np.zeros((len(places), fit.n_axes))
    np.add.at(sums, codes, points.principal**2 / (1 + points.distances[:, None] ** 2))
    return tuple(places), sums


def questions(
    fit: MultipleOrdination | MixedOrdination,
    *,
    axes: Iterable[int] = PLANE,
    labels: LabelChoice = "auto",
    supplementary: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Each question at its η² with two axes, which shows what each axis is about.

    η² is the share of the respondents' variance on an axis that lies between the question's
    categories. A number stands at its squared correlations.

    Parameters
    ----------
    fit : MultipleOrdination or MixedOrdination
        From `chimap.mca`, `chimap.jca`, `chimap.class_mca`, `chimap.famd` or `chimap.mfa`.
    axes : pair of int
        Counted from 0.
    labels : {"auto", "all", "none"}, int or list
        The questions to name: by default the strongest, and then all that fit.
    supplementary : bool
        Whether to add the supplementary numbers, and the supplementary questions of an MCA with
        indicator inertias.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> fit = chimap.mca({"pet": list("aabbcc"), "home": list("xxxyyy"), "car": list("pqpqqq")})
    >>> chimap.plot.questions(fit).get_xlabel()
    'η² with axis 1'
    """
    require(fit, (MultipleOrdination, MixedOrdination), "questions")
    with_extras = flag("supplementary", supplementary)
    if isinstance(fit, MultipleOrdination):
        names, values, measure = fit.questions, fit.eta2, "η²"
    else:
        names, values, measure = fit.variables, fit.r2, "η² or r²"
    if fit.n_axes == 0 or not names:
        return say(axes_or_new(ax, _SIZE), "There is nothing to draw:\nno question has an axis.")
    plane = plane_of(fit.n_axes, axes)
    sets: list[tuple[Labels, Floats, Look, str]] = [(names, values, COLUMNS, "")]
    if with_extras:
        hollow = Look(INK, "s", filled=False)
        sets.append((*_supplementary_eta2(fit), hollow, "supplementary questions"))
        if (numbers := fit.supplementary_numbers) is not None:
            look = hollow._replace(marker="o")
            sets.append((numbers.labels, numbers.principal**2, look, "supplementary numbers (r²)"))
    titles = [f"{measure} with axis {k + 1}" for k in plane]
    naming = Naming(labels, [own[0] for own in sets])
    canvas = Map(axes_or_new(ax, _SIZE), titles, naming)
    top = 0.0
    for own_names, figures, look, key in sets:
        if own_names:
            xy = in_plane(figures, plane)
            groups = Groups.single(len(xy), look, key or None)
            style = "italic" if key else "normal"
            canvas.points(xy, own_names, groups, xy.sum(axis=1), is_active=not key, style=style)
            top = max(top, float(np.nanmax(xy)))
    limits = -0.17 * top, 1.15 * top
    canvas.finish(is_square=True).set(adjustable="box", xlim=limits, ylim=limits)
    open_frame(canvas.ax)
    return canvas.ax
