"""The chart of the benchmarks page."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from rows import Row


def draw(ratios: list[tuple[Row, float]], path: Path) -> None:
    figure = Figure((8, 1.1 + 0.24 * len(ratios)), layout="constrained")
    ax, places = figure.subplots(), range(len(ratios))
    ax.barh(
        places, [ratio - 1 for _, ratio in ratios], 0.6, left=1, color="#56B4E9", label="measured"
    )
    for aim, marker in (("bar", "|"), ("goal", "d")):
        aims = [(getattr(row, aim), k) for k, (row, _) in enumerate(ratios) if row.goal]
        ax.plot([x for x, _ in aims], [y for _, y in aims], marker, color="black", ms=6, label=aim)
    ax.axvline(1, color="black", linewidth=0.8)
    ax.set(xscale="log", ylim=(len(ratios) - 0.3, -0.7), xlabel="speed over the fastest peer's")
    ax.set_yticks(places, [row.title for row, _ in ratios], fontsize=8)
    ticks = [1, 2, 5, 10, 20, 50, 100, 200, 500]
    ax.set_xticks(ticks, [f"{tick}×" for tick in ticks])
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower right", frameon=False)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=100)
