"""The files that a command writes: all of them, or none."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from .._base.errors import InputError
from .._base.extras import need
from .._base.files import Writer, check_target, ending, write_whole
from .._read.source import files_under
from .outcome import Outcome
from .spreadsheets import write_csv, write_excel

_PICTURES = "png", "svg", "pdf", "jpg", "jpeg", "tif", "tiff", "eps"
_ENDINGS = {
    "plot": _PICTURES,
    "tree": _PICTURES,
    "report": ("html", "htm"),
    "out": ("csv", "tsv", "xlsx"),
    "save": ("npz",),
}
_MOST_REPORTED_POINTS = 1000


def _sources(options: Namespace) -> list[Path]:
    names = "file", "predictors", "covariates", "variables"
    return [path for name in names if (path := getattr(options, name, None))]


def _files_of(source: Path) -> list[Path]:
    """Of a folder, those that are read and that an output could be named like."""
    if (files := files_under(source)) is None:
        return [source] if os.path.exists(source) else []
    ends = ("barcodes.tsv", "features.tsv", "genes.tsv")
    return [own for name, own in files.items() if name.lower().endswith(ends)]


def _without_folders(notice: str, options: Namespace) -> str:
    """A report is passed on, and its readers need not know where the files were kept."""
    source = next((path for path in _sources(options) if notice.startswith(str(path))), None)
    return notice if source is None else source.name + notice.removeprefix(str(source))


def check_outputs(options: Namespace) -> None:
    """Before the analysis, which may take long."""
    if (
        options.plot
        and (tree := getattr(options, "tree", None))
        and tree.resolve() == options.plot.resolve()
    ):
        raise InputError("--plot and --tree name the same file; give each its own")
    for name, endings in _ENDINGS.items():
        if (path := getattr(options, name, None)) is None:
            continue
        suffix = ending(path, endings)
        check_target(path)
        existing = [own for source in _sources(options) for own in _files_of(source)]
        if os.path.exists(path) and any(map(path.samefile, existing)):
            raise InputError(f"--{name} would overwrite the input {path}; give another name")
        if name in ("plot", "tree", "report"):
            need("matplotlib", "plot", f"--{name}")
        if suffix == "xlsx":
            need("openpyxl", "excel", "writing an Excel file")


def write_outputs(outcome: Outcome, options: Namespace, notices: Sequence[str]) -> None:
    writers: dict[Path, Writer] = {}
    tree = getattr(options, "tree", None)
    if options.plot or tree or options.report:
        from .pictures import write_picture, write_report
    if options.report:
        writers[options.report] = partial(
            write_report,
            title=options.file.name,
            draw=outcome.draw,
            summaries=[*outcome.summaries(_MOST_REPORTED_POINTS), *outcome.only_in_report()],
            notices=[_without_folders(notice, options) for notice in notices],
        )
    if options.plot:
        suffix = ending(options.plot, _PICTURES)
        writers[options.plot] = partial(write_picture, draw=outcome.draw, suffix=suffix)
    if tree:
        suffix = ending(tree, _PICTURES)
        writers[tree] = partial(write_picture, draw=outcome.result.plot_tree, suffix=suffix)
    if options.out:
        tables = outcome.as_tables()
        writers[options.out] = partial(write_excel, tables=tables)
        if separator := {"csv": ",", "tsv": "\t"}.get(ending(options.out, _ENDINGS["out"])):
            main = next(iter(tables.values()))
            writers[options.out] = partial(write_csv, blocks=main, separator=separator)
    if options.save:
        from .._base.saving import writer

        writers[options.save] = writer(outcome.result)
    write_whole(writers)
