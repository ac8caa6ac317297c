"""The arguments of the command line."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from .._base.options import NULLS
from .._base.report import printable
from .._core import __version__
from .._inputs.answers import MISSING_RULES
from .._methods.multiple.survey import INERTIAS
from .._read.options import BLANK_RULES
from .._results.ordination import SCALINGS
from .config import QUERIES

_TABLE = "CSV, TSV, Excel, QIIME, Matrix Market or CANOCO, compressed or not"
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # A later option could make a shortened one ambiguous.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"chimap: error: {printable(message, 1000)}; see {self.prog} --help\n")


def _at_least(least: int) -> Callable[[str], int]:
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


def _add_names(group: Any, options: dict[str, str]) -> None:
    for option, text in options.items():
        group.add_argument(
            option, metavar="NAME", nargs="+", action="extend", default=[], help=text
        )


def _add_reading(command: argparse.ArgumentParser, is_table: bool) -> None:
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
    labels = group.add_mutually_exclusive_group()
    labels.add_argument("--row-labels", metavar="NAME", help="the column that holds them")
    labels.add_argument(
        "--no-row-labels", dest="row_labels", action="store_const", const=False, help="it has none"
    )
    add("--header", action=argparse.BooleanOptionalAction, help="whether it has column labels")
    add("--skip-lines", metavar="N", type=_at_least(0), help="the lines above the table")
    add(
        "--separator",
        metavar="MARK",
        type=lambda text: _SEPARATORS.get(text, text),
        help="such as ';', tab or space",
    )
    add("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")


def _add_table(command: argparse.ArgumentParser, axes: str) -> Any:
    """Gives the group of options for rows and columns."""
    command.add_argument("file", metavar="FILE", type=Path, help=f"the table, as {_TABLE}")
    command.add_argument("--axes", metavar="N", type=_at_least(1), help=axes)
    group = command.add_argument_group("rows and columns", "These apply after --transpose.")
    for side in ("rows", "columns"):
        _add_names(group, {f"--{side}": "analyse only these", f"--drop-{side}": "leave these out"})
    _add_reading(command, True)
    return group


def _add_outputs(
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
    if is_map:
        add("--plane", metavar="N", nargs=2, type=_at_least(1), help="its axes (default: 1 2)")
        add(
            "--labels",
            metavar="WHICH",
            type=_label_rule,
            default="auto",
            help="the points to name: all, none, a number of the largest contributors, or auto "
            "(in a crowded map, those above the average)",
        )


def _add_draws(command: Any, default: int, least: int) -> None:
    command.add_argument(
        "--resamples",
        metavar="N",
        type=_at_least(least),
        default=default,
        help=f"the number of random draws (default: {default}){'; 0 skips the test' * (not least)}",
    )
    command.add_argument("--seed", metavar="N", type=_at_least(0), help="make the draws repeatable")
    command.add_argument(
        "--no-progress",
        dest="progress",
        action="store_const",
        const=False,
        help="show no progress bar, even in a terminal",
    )


def _add_downweight(command: argparse.ArgumentParser) -> None:
    text = "give the rare columns less weight, as DECORANA does"
    command.add_argument("--downweight", action="store_true", help=text)


def _add_variables(command: argparse.ArgumentParser, with_draws: bool = True) -> None:
    group = command.add_argument_group("variables fitted to the map")
    group.add_argument(
        "--variables",
        metavar="FILE",
        type=Path,
        help="a text or Excel file with a row for each row, matched by label; numbers become "
        "arrows, and text centroids",
    )
    group.add_argument("--variables-sheet", metavar="NAME", help="its sheet")
    _add_names(group, {"--fit": "the columns of that file to fit (default: all)"})
    group.add_argument(
        "--max-p", metavar="P", type=float, default=1.0, help="draw only those with p up to this"
    )
    if with_draws:
        _add_names(group, {"--categorical": "columns whose numbers are codes of categories"})
        group.add_argument(
            "--strata", metavar="NAME", help="permute only within the blocks in this column"
        )
        _add_draws(group, 999, 0)


def _add_dca(command: argparse.ArgumentParser) -> None:
    _add_table(command, "show the points on N of the four axes")
    add = command.add_argument
    add(
        "--segments",
        metavar="N",
        type=_at_least(10),
        default=26,
        help="to detrend in (default: 26)",
    )
    add("--rescalings", metavar="N", type=_at_least(0), default=4, help="of each axis (default: 4)")
    add("--shortest", metavar="SD", type=float, default=0.0, help="do not rescale a shorter axis")
    _add_downweight(command)
    _add_variables(command)
    _add_outputs(command, "the map", None)


def _add_ca(command: argparse.ArgumentParser) -> None:
    points = _add_table(
        command,
        "compute and show N axes (default: compute all, or 10 beyond 5 million cells, and show the "
        "points on two)",
    )
    text = "leave these out of the analysis, and then place them on its axes"
    _add_names(points, {"--supplementary-rows": text, "--supplementary-columns": "likewise"})
    command.add_argument(
        "--raw",
        action="store_true",
        help="analyse the raw counts instead of profiles, for rows that are samples of equal size",
    )
    command.add_argument(
        "--power", metavar="X", type=float, default=1.0, help="raise each cell to this power first"
    )
    command.add_argument(
        "--tolerance",
        metavar="X",
        type=float,
        help="trade digits for time on a few axes of a large table, as with 1e-4",
    )
    command.add_argument(
        "--freeman-tukey",
        action="store_true",
        help="analyse Freeman-Tukey residuals, for sparse counts such as those of single cells",
    )
    command.add_argument(
        "--lra", action="store_true", help="log-ratio analysis, for a table without zeros"
    )
    command.add_argument(
        "--unweighted", action="store_true", help="with --lra, rows and columns weigh the same"
    )
    command.add_argument("--allow-negative", action="store_true", help="accept negative cells")
    _add_downweight(command)
    _add_variables(command)
    _add_outputs(command, "the map", "symmetric")


def _add_test(command: argparse.ArgumentParser) -> None:
    _add_table(command, "also test the first N axes")
    command.add_argument(
        "--null",
        choices=NULLS,
        default=NULLS[0],
        help="draw tables with both margins fixed (the default), or spread each column's total "
        "over the rows with equal chances",
    )
    _add_draws(command, 9999, 1)
    _add_outputs(command, "the null distribution", None, False)


def _add_cca(command: argparse.ArgumentParser) -> None:
    _add_table(command, "compute and show N constrained axes (default: as for ca)")
    command.add_argument(
        "--predictors",
        metavar="FILE",
        type=Path,
        required=True,
        help="a text or Excel file with a row for each site, matched by label; text is categorical",
    )
    command.add_argument("--predictors-sheet", metavar="NAME", help="its sheet")
    command.add_argument(
        "--covariates", metavar="FILE", type=Path, help="variables to take out first, likewise"
    )
    _add_names(
        command,
        {
            "--use": "the columns of the predictors' file to use, in order (default: all the rest)",
            "--given": "columns of the predictors' file to take out first, as covariates",
            "--categorical": "columns whose numbers are codes of categories",
        },
    )
    command.add_argument(
        "--formula",
        metavar="TEXT",
        help="the terms to make of the predictors' file, such as 'a * b + Condition(c)'",
    )
    command.add_argument(
        "--select",
        metavar="ALPHA",
        type=float,
        nargs="?",
        const=0.05,
        help="choose among the predictors by forward selection, at this level (default: 0.05)",
    )
    command.add_argument(
        "--by",
        choices=("terms", "margin", "axis"),
        help="test each term after those before it, each after all the others, or each axis "
        "(default: all the predictors together)",
    )
    command.add_argument(
        "--strata", metavar="NAME", help="permute only within the blocks in this column"
    )
    command.add_argument("--allow-negative", action="store_true", help="accept negative cells")
    command.add_argument("--hill", action="store_true", help="draw the triplot in Hill's scaling")
    _add_downweight(command)
    _add_draws(command, 999, 0)
    _add_variables(command, False)
    _add_outputs(command, "the triplot", "column_principal")


def _add_mca(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="a text or Excel file with a column for each question; the first holds row labels if "
        "it has no name, or if its values are all different",
    )
    command.add_argument("--axes", metavar="N", type=_at_least(1), help="compute and show N axes")
    kind = command.add_mutually_exclusive_group()
    kind.add_argument(
        "--inertia", choices=INERTIAS, default=INERTIAS[0], help="how to count inertia"
    )
    kind.add_argument(
        "--joint", action="store_true", help="joint CA, on 2 axes unless --axes is given"
    )
    command.add_argument(
        "--missing",
        choices=MISSING_RULES,
        default=MISSING_RULES[0],
        help="blank cells and NA are a category (the default), are left out, or are refused",
    )
    command.add_argument("--weights", metavar="NAME", help="the column of survey weights")
    _add_names(
        command.add_argument_group("rows and columns"),
        {
            "--use": "the questions to analyse (default: every column with no other role)",
            "--drop-columns": "columns to leave out",
            "--supplementary": "questions to place on the axes afterwards",
            "--exclude": "levels to leave out of every question that has them",
            "--rows": "analyse only these respondents",
            "--drop-rows": "leave these out",
        },
    )
    _add_reading(command, False)
    _add_variables(command)
    _add_outputs(command, "the map of the categories", "symmetric")


_COMMANDS = {
    "ca": (
        _add_ca,
        "correspondence analysis of a table of counts",
        "counts.xlsx --transpose --supplementary-rows R1 R2 --plot map.png --out points.xlsx",
    ),
    "dca": (
        _add_dca,
        "detrended correspondence analysis of sites by species",
        "fish.csv --downweight --variables sites.csv --plot map.png",
    ),
    "mca": (
        _add_mca,
        "multiple correspondence analysis of answers to questions",
        "survey.csv --inertia greenacre --supplementary age --report survey.html",
    ),
    "test": (_add_test, "permutation test of a table of counts", "counts.csv --seed 1"),
    "cca": (
        _add_cca,
        "canonical correspondence analysis of sites by species, and its test",
        "fish.csv --predictors sites.csv --by terms --plot triplot.pdf",
    ),
}


def parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    top = _Parser(
        prog="chimap",
        description="Correspondence analysis, from a file to a map.",
        epilog="example:\n  chimap ca counts.csv --report counts.html\n\n"
        "'chimap COMMAND --help' lists a command's options.",
        formatter_class=layout,
    )
    top.add_argument("--version", action="version", version=f"chimap {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_arguments, text, example) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=text,
            usage=f"chimap {name} FILE{' --predictors FILE' * (name == 'cca')} [options]",
            description=f"{text.capitalize()}.",
            epilog=f"example:\n  chimap {name} {example}",
            formatter_class=layout,
        )
        command.prog = f"chimap {name}"
        add_arguments(command)
    text = "where to find the C and C++ headers and the library"
    config = commands.add_parser("config", help=text, description=f"Prints {text}.")
    for option, text in QUERIES.items():
        config.add_argument(option, dest="queries", action="append_const", const=option, help=text)
    return top
