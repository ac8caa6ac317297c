"""The test values of a description, as bars."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.abbreviations import short_names
from .._base.errors import InputError, quote
from .._base.options import probability, whole_number
from .._inputs.matching import quoted
from .._methods.interpret.description import Description, description_of
from ._style import (
    BLUE,
    GREY,
    LABEL_POINTS,
    LITERAL,
    VERMILLION,
    axes_or_new,
    open_frame,
    require,
    say,
)

_MOST_OWNERS, _BARS, _FEWEST_EACH = 12, 36, 5


def description(
    result: Description,
    which: Any = None,
    *,
    max_points: int | None = None,
    max_pvalue: float = 0.05,
    ax: Axes | None = None,
) -> Axes:
    """The strongest test values of numbers, categories or words; also ``described.plot()``.

    Parameters
    ----------
    result : Description
        From `chimap.describe_axes`, `chimap.describe_groups` or `chimap.specificities`.
    which : label or list of labels, optional
        The groups, or the axes as they are numbered in the description. By default the first 12.
    max_points : int, optional
        The most bars for each; by default about 36 in all.
    max_pvalue : float
        Lines with a larger p-value are left out.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> chimap.specificities([[30, 2, 9], [3, 25, 10]]).plot().get_xlabel()
    'Test value'
    """
    require(result, (Description,), "description")
    state, level = description_of(result), probability("max_pvalue", max_pvalue)
    if which is None:
        wanted = list(state.owners[:_MOST_OWNERS])
    else:
        wanted = which if isinstance(which, list) else [which]
    if not wanted or any(own not in state.owners for own in wanted):
        raise InputError(f"which must be among {quoted(state.owners)}; got {quote(which)}")
    most = (
        max(_BARS // len(wanted), _FEWEST_EACH)
        if max_points is None
        else whole_number("max_points", max_points, 1)
    )
    blocks = {
        own: state.strongest(state.signed(state.owners.index(own)), most, level) for own in wanted
    }
    height = sum(len(lines) + 1.5 for lines in blocks.values())
    ax = axes_or_new(ax, (6.4, min(1.0 + 0.17 * height, 40)))
    if not any(map(len, blocks.values())):
        return say(ax, f"There is nothing to draw:\nnothing has a p up to {level:g}.")
    ticks, names, top = [], [], 0.0
    every = [state.name(k) for lines in blocks.values() for k in lines]
    short = dict(zip(every, short_names(every), strict=True))
    for owner, lines in zip(short_names(list(blocks)), blocks.values(), strict=True):
        title = f"{'Axis' if state.kind == 'axes' else 'Group'} {owner}"
        places, values = top + 1 + np.arange(len(lines)), state.lines.test_value[lines]
        ax.barh(places, values, color=[BLUE if own > 0 else VERMILLION for own in values])
        ticks += [top, *places]
        names += [(title, "bold"), *((short[state.name(k)], "normal") for k in lines)]
        top += len(lines) + 1.5
    ax.set_yticks(ticks, [name for name, _ in names], fontsize=LABEL_POINTS, **LITERAL)
    for text, (_, weight) in zip(ax.get_yticklabels(), names, strict=True):
        text.set_fontweight(weight)
    ax.tick_params(axis="y", length=0)
    ax.axvline(0, color=GREY, linewidth=0.7)
    ax.set(xlabel="Test value", ylim=(top - 0.7, -0.8))
    if len(wanted) < len(state.owners) and which is None:
        ax.set_title(
            f"The first {len(wanted)} of {len(state.owners):,}", fontsize="medium", loc="left"
        )
    open_frame(ax)
    return ax
