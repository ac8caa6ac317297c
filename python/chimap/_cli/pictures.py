"""A command's picture, as an image file or within a report."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any, BinaryIO

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from .._base.html import page
from .._base.report import Report, html_parts, printable
from ..plot._labels import Labeller
from ..plot._style import MAP_SIZE, own_axes

_PRINT_DPI, _SCREEN_DPI, _SVG_DPI = 300, 150, 72
_MOST_POINTED_AT = 20_000  # Of one kind.
_WIDE_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi Zen Hei")
# Without scripts the browser shows each <title> after a while; this shows all under the pointer.
_HOVER = """
const tip = document.getElementById("tip"), names = new Map();
for (const title of document.querySelectorAll(".points title")) {
  names.set(title.parentNode, title.textContent);
  title.remove();
}
function point(event) {
  const found = document.elementsFromPoint(event.clientX, event.clientY).filter(e => names.has(e));
  const more = found.length > 8 ? [`and ${found.length - 8} more`] : [];
  tip.hidden = found.length == 0;
  tip.textContent = [...found.slice(0, 8).map(e => names.get(e)), ...more].join("\\n");
  tip.style.left = Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20) + "px";
  tip.style.top = event.clientY + 14 + "px";
}
addEventListener("pointermove", point);
addEventListener("pointerdown", point);
"""


@contextmanager
def _drawn(draw: Callable[..., Any], suffix: str) -> Iterator[Any]:
    """Gives the axes. Text stays text in SVG, PDF and EPS, so that it can be edited."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = [*matplotlib.rcParams["font.family"], *filter(installed.__contains__, _WIDE_FONTS)]
    settings: Any = {"font.family": fonts, "svg.fonttype": "none", "svg.hashsalt": "chimap"}
    settings |= {"pdf.fonttype": 42, "ps.fonttype": 42, "savefig.bbox": None}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        if suffix == "svg":  # The viewer's fonts are used.
            warnings.filterwarnings("ignore", "Glyph ")
        yield draw(ax=own_axes(Figure(MAP_SIZE, _SVG_DPI)))


def write_picture(file: BinaryIO, draw: Callable[..., Any], suffix: str) -> None:
    with _drawn(draw, suffix) as ax:
        ax.figure.savefig(file, format=suffix, dpi=_PRINT_DPI)


def _targets(ax: Any) -> tuple[list[str], str]:
    """An unseen circle on each named point, and a caption."""
    circles, caption = [], ""
    for cloud in Labeller.of(ax).clouds:
        if not len(cloud.names):
            continue
        shown = np.flatnonzero(np.isfinite(cloud.xy).all(axis=1))
        caption = caption or "Point at a marker for its name and coordinates."
        if len(shown) > _MOST_POINTED_AT:
            shown = shown[np.argsort(np.hypot(*cloud.xy[shown].T))[-_MOST_POINTED_AT:]]
            caption += f" Of {len(cloud.xy):,} points, the outer {_MOST_POINTED_AT:,} answer."
        radius = 5 if len(shown) < 1000 else 2
        for k, (x, y) in zip(shown.tolist(), ax.transData.transform(cloud.xy[shown]), strict=True):
            name = f"{printable(cloud.names[k], 200)} ({cloud.xy[k, 0]:.3g}, {cloud.xy[k, 1]:.3g})"
            place = f'cx="{x:.2f}" cy="{ax.figure.get_figheight() * _SVG_DPI - y:.2f}" r="{radius}"'
            circles.append(f"<circle {place}><title>{escape(name)}</title></circle>")
    return circles, caption


def _figure(draw: Callable[..., Any]) -> str:
    with _drawn(draw, "svg") as ax:
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        ax.figure.savefig(text := io.StringIO(), format="svg", dpi=_SCREEN_DPI, metadata=metadata)
        circles, caption = _targets(ax)
    svg = text.getvalue()
    drawing = svg[svg.index("<svg") : svg.rindex("</svg>")]
    return "\n".join(
        [
            f'<figure>{drawing}<g class="points">',
            *circles,
            f'</g></svg><figcaption>{caption}</figcaption></figure><div id="tip" hidden></div>',
        ]
    )


def write_report(
    file: BinaryIO,
    title: str,
    draw: Callable[..., Any],
    summaries: Sequence[Report],
    notices: Sequence[str],
) -> None:
    heading, *tables = (part for summary in summaries for part in html_parts(summary))
    parts = [heading, _figure(draw)]
    if notices:
        items = "".join(f"<li>{escape(notice)}</li>" for notice in notices)
        parts.append(f"<p><strong>Notices</strong></p><ul>{items}</ul>")
    file.write(page(title, [*parts, "<section>", *tables, "</section>"], _HOVER))
