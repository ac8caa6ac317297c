"""Redraws the manual's pictures. One that follows a block of code is the figure that it made."""

import contextlib
import doctest
import io
import re
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import pyplot
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
PICTURE = r"!\[[^\]]*\]\(((?:[\w.]+/)?images/[\w-]+\.png)\)"
BLOCK = re.compile(rf"```pycon\n(.*?)```\s*(?:{PICTURE})?", re.DOTALL)


def save(path: Path) -> None:
    """With a palette, which takes a third of the space."""
    pyplot.savefig(drawn := io.BytesIO(), dpi=110)
    Image.open(drawn).convert("RGB").quantize(dither=Image.Dither.NONE).save(path, optimize=True)


def draw(page: Path) -> None:
    blocks = BLOCK.findall(page.read_text("utf-8"))
    names: dict[str, Any] = {}
    for code, picture in blocks if any(picture for _, picture in blocks) else ():
        for example in doctest.DocTestParser().get_examples(code):
            exec(compile(example.source, page, "exec"), names)
        if picture:
            if not pyplot.get_fignums():
                raise SystemExit(f"{page}: the code before {picture} draws nothing")
            save(page.parent / picture)
        pyplot.close("all")


if __name__ == "__main__":
    matplotlib.use("agg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("examples").symlink_to(ROOT / "examples")
        with contextlib.redirect_stdout(io.StringIO()):
            for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))):
                draw(page)
