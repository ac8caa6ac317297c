"""What a picture shows."""

from itertools import combinations

import numpy as np
from matplotlib.collections import LineCollection, PathCollection


def markers(ax):
    return [
        np.asarray(own.get_offsets()) for own in ax.collections if isinstance(own, PathCollection)
    ]


def lines(ax):
    return [
        path
        for own in ax.collections
        if isinstance(own, LineCollection)
        for path in own.get_segments()
    ]


def shown(ax):
    ax.figure.canvas.draw()
    return {text.get_text(): text for text in ax.texts if text.get_visible()}


def check_apart(ax):
    boxes = [text.get_window_extent() for text in shown(ax).values()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.get_points())


def legend(ax):
    return [own.get_text() for own in ax.get_legend().get_texts()]
