"""The options that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._read.cover_scales import SCALES
from .._read.options import BLANK_RULES, RANKS
from .._results.ordination import SCALINGS

_TABLE = (
    "text, a spreadsheet, Parquet, Feather, Matrix Market or CANOCO, or from 10x, AnnData, BIOM, "
    "QIIME, mothur or MetaPhlAn; compressed or not"
)
_MEASURES = "mass", "contribution", "cos2"
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            message = f"expected a whole number of at least {least}, got {text!r}"
            raise argparse.ArgumentTypeError(message)
        return int(text)

    return parse


def _label_rule(text: str) -> str | int:
    if text in ("auto", "all", "none") or text.isdecimal():
        return int(text) if text.isdecimal() else text
    raise argparse.ArgumentTypeError(f"expected auto, all, none or a number, got {text!r}")


def _cover(text: str) -> str | dict[str, float]:
    if "=" not in text:
        return text
    pairs = (own.split("=") for own in text.replace(",", " ").split())
    try:
        return {code: float(amount) for code, amount in pairs}
    except ValueError:
        message = f"expected pairs like r=0.1,+=0.5,1=2.5, got {text!r}"
        raise argparse.ArgumentTypeError(message) from None


def _add_formats(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("special formats").add_argument
    text = f"the cells are cover codes: {', '.join(SCALES)}, or pairs like r=0.1,+=0.5,1=2.5"
    add("--cover", metavar="SCALE", type=_cover, help=text)
    text = f"of the taxa: {', '.join(RANKS)} or all (default: species, if it lists every rank)"
    add("--rank", metavar="NAME", choices=(*RANKS, "all"), help=text)
    add("--cutoff", metavar="LABEL", help="of a mothur shared file (default: the first)")
    add("--features", metavar="TYPE", help="of 10x data, or all (default: Gene Expression)")
    add("--layer", metavar="NAME", help="of an h5ad file, or raw (default: X)")


def add_names(group: Any, options: dict[str, str]) -> None:
    for option, text in options.items():
        group.add_argument(
            option, metavar="NAME", nargs="+", action="extend", default=[], help=text
        )


def add_reading(command: argparse.ArgumentParser, is_table: bool) -> None:
    group = command.add_argument_group("reading", "An ordinary file needs none of these.")
    add = group.add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    if is_table:
        add("--transpose", action="store_true", help="swap the rows and the columns")
        add(
            "--long",
            metavar="NAME",
            nargs="+",
            help="the file has records: name the columns with their rows, their columns and, "
            "unless each counts once, their amounts",
        )
        add(
            "--blank",
            choices=BLANK_RULES,
            default="auto",
            help="blank cells are zeros if the table has no written zero (the default), or always, "
            "or never",
        )
        add("--keep-totals", action="store_true", help="do not look for totals")
        add("--sum-repeats", action="store_true", help="add up rows or columns that share a label")
        _add_formats(command)
    labels = group.add_mutually_exclusive_group()
    labels.add_argument("--row-labels", metavar="NAME", help="the column that holds them")
    labels.add_argument(
        "--no-row-labels", dest="row_labels", action="store_const", const=False, help="it has none"
    )
    add("--header", action=argparse.BooleanOptionalAction, help="whether it has column labels")
    add("--skip-lines", metavar="N", type=at_least(0), help="the lines above the table")
    text = "the lines between the column labels and the first row"
    add("--skip-after-header", metavar="N", type=at_least(0), help=text)
    add(
        "--separator",
        metavar="MARK",
        type=lambda text: _SEPARATORS.get(text, text),
        help="such as ';', tab or space",
    )
    add("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")


def add_table(command: argparse.ArgumentParser, axes: str) -> Any:
    """Gives the group of options for rows and columns."""
    command.add_argument("file", metavar="FILE", type=Path, help=f"the table, as {_TABLE}")
    command.add_argument("--axes", metavar="N", type=at_least(1), help=axes)
    group = command.add_argument_group(
        "rows and columns", "These apply after --transpose, and take patterns like 'Otu*'."
    )
    for side in ("rows", "columns"):
        add_names(group, {f"--{side}": "analyse only these", f"--drop-{side}": "leave these out"})
    add_reading(command, True)
    return group


def add_outputs(
    command: argparse.ArgumentParser, picture: str, scaling: str | None, is_map: bool = True
) -> None:
    add = command.add_argument_group("output", "Without --json, a summary is printed.").add_argument
    add("--json", action="store_true", help="print the figures as one JSON object")
    for option, text in {
        "--plot": f"draw {picture} as .png, .svg, .pdf, .jpg, .tif or .eps",
        "--report": "write one self-contained .html page: the summary, the picture and the tables",
        "--out": "write the tables as .xlsx, or the main one as .csv or .tsv",
        "--save": "write the result as .npz, for chimap.load",
    }.items():
        add(option, metavar="FILE", type=Path, help=text)
    if scaling is not None:
        text = f"of the map: {', '.join(SCALINGS)} (default: {scaling})"
        add("--scaling", metavar="NAME", choices=SCALINGS, default=scaling, help=text)
        for option, what in (("--size-by", "size"), ("--color-by", "colour")):
            text = f"what a marker's {what} shows: {', '.join(_MEASURES)}"
            add(option, metavar="FIGURE", choices=_MEASURES, help=text)
    if is_map:
        add("--plane", metavar="N", nargs=2, type=at_least(1), help="its axes (default: 1 2)")
        add(
            "--labels",
            metavar="WHICH",
            type=_label_rule,
            default="auto",
            help="the points to name: all, none, a number of the largest contributors, or auto "
            "(those, and then all that fit)",
        )


def add_draws(command: Any, default: int, least: int) -> None:
    command.add_argument(
        "--resamples",
        metavar="N",
        type=at_least(least),
        default=default,
        help=f"the number of random draws (default: {default}){'; 0 skips the test' * (not least)}",
    )
    command.add_argument("--seed", metavar="N", type=at_least(0), help="make the draws repeatable")
    command.add_argument(
        "--no-progress",
        dest="progress",
        action="store_const",
        const=False,
        help="show no progress bar, even in a terminal",
    )


def add_downweight(command: argparse.ArgumentParser) -> None:
    text = "give the rare columns less weight, as DECORANA does"
    command.add_argument("--downweight", action="store_true", help=text)


def add_variables(command: argparse.ArgumentParser, with_draws: bool = True) -> None:
    group = command.add_argument_group("variables fitted to the map")
    group.add_argument(
        "--variables",
        metavar="FILE",
        type=Path,
        help="a file with a row for each row, matched by label; numbers become "
        "arrows, and text centroids",
    )
    group.add_argument("--variables-sheet", metavar="NAME", help="its sheet")
    add_names(group, {"--fit": "the columns of that file to fit (default: all)"})
    group.add_argument(
        "--max-p", metavar="P", type=float, default=1.0, help="draw only those with p up to this"
    )
    if with_draws:
        add_names(group, {"--categorical": "columns whose numbers are codes of categories"})
        group.add_argument(
            "--strata", metavar="NAME", help="permute only within the blocks in this column"
        )
        add_draws(group, 999, 0)
