"""What the example scripts share: their arguments, and saving a figure."""

import sys
from pathlib import Path

from matplotlib import pyplot as plt
from matplotlib.axes import Axes


def arguments(usage: str) -> list[Path]:
    """The paths that the last line of `usage` asks for. The last one is a folder to write in."""
    if len(sys.argv) != len(usage.splitlines()[-1].split()) - 2:
        sys.exit(usage)
    paths = [Path(text) for text in sys.argv[1:]]
    paths[-1].mkdir(parents=True, exist_ok=True)
    return paths


def save(ax: Axes, path: Path) -> None:
    ax.figure.savefig(path, dpi=120)
    plt.close("all")
    print(path)
