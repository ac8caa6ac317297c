"""The frames of an animation, as a GIF or as a page with a slider."""

from __future__ import annotations

import io
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, BinaryIO

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .._base.errors import InputError, quote
from .._base.files import as_path, check_target, ending, write_whole
from .._base.html import page
from .._base.types import PathLike

_PAUSE = 1500  # Milliseconds at either end of a GIF.
_PLAYER = """
const frames = document.images, slider = document.querySelector("input");
const button = document.querySelector("button");
let timer = null;
function show() { [...frames].forEach((frame, k) => frame.hidden = k != slider.value); }
function stop() { clearInterval(timer); timer = null; button.textContent = "Play"; }
slider.oninput = () => { stop(); show(); };
button.onclick = () => {
  if (timer) return stop();
  if (slider.value == slider.max) slider.value = 0;
  button.textContent = "Pause";
  timer = setInterval(() => {
    slider.value++;
    show();
    if (slider.value == slider.max) stop();
  }, slider.dataset.interval);
};
"""


class Film:
    """Checks the destination first, as drawing takes a while."""

    def __init__(self, path: PathLike, seconds: Any) -> None:
        self._path = as_path(path)
        self._is_gif = ending(self._path, ("gif", "html")) == "gif"
        check_target(self._path)
        if not isinstance(seconds, Real) or not 0 < float(seconds) <= 600:
            raise InputError(f"seconds must be above 0 and at most 600; got {quote(seconds)}")
        self._seconds = float(seconds)

    def shoot(
        self, moving: list[Artist], count: int, show: Callable[[int], None], title: str
    ) -> None:
        """show(k) sets the `moving` artists for frame k. All the others are drawn only once."""
        figure: Any = moving[0].figure
        canvas: Any = FigureCanvasAgg(figure)
        show(0)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        shown = [artist.get_visible() for artist in moving]
        for artist in moving:
            artist.set_visible(False)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        for artist, visible in zip(moving, shown, strict=True):
            artist.set_visible(visible)

        frames: list[Image.Image] = []
        for step in range(count):
            show(step)
            canvas.restore_region(background)
            for artist in sorted(moving, key=Artist.get_zorder):
                figure.draw_artist(artist)
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            frames.append(picture.quantize(128, Image.Quantize.MAXCOVERAGE))
        interval = min(max(round(1000 * self._seconds / count), 20), 60_000)
        write = _write_gif if self._is_gif else partial(_write_page, title=title)
        write_whole({self._path: partial(write, frames, interval)})


def _write_gif(frames: list[Image.Image], interval: int, file: BinaryIO) -> None:
    durations = [max(_PAUSE, interval), *[interval] * (len(frames) - 2), max(_PAUSE, interval)]
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)


def _write_page(frames: list[Image.Image], interval: int, file: BinaryIO, title: str) -> None:
    images = []
    for k, frame in enumerate(frames):
        frame.save(png := io.BytesIO(), "PNG")
        source = f"data:image/png;base64,{b64encode(png.getvalue()).decode()}"
        images.append(f'<img alt="step {k + 1}" src="{source}"{" hidden" * (k > 0)}>')
    steps = f'value="0" max="{len(frames) - 1}" data-interval="{interval}"'
    slider = f'<input type="range" aria-label="step" {steps}>'
    file.write(page(title, [f"<p><button>Play</button> {slider}</p>", *images], _PLAYER))
