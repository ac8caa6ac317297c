"""The arguments of the command line."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .._base.options import NULLS
from .._base.report import printable
from .._core import __version__
from .config import QUERIES
from .flags import (
    add_downweight,
    add_draws,
    add_names,
    add_outputs,
    add_table,
    add_variables,
    at_least,
)
from .survey_arguments import add_cluster, add_famd, add_mca


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # A later option could make a shortened one ambiguous.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"chimap: error: {printable(message, 1000)}; see {self.prog} --help\n")


def _add_dca(command: argparse.ArgumentParser) -> None:
    add_table(command, "show the points on N of the four axes")
    add = command.add_argument
    add(
        "--segments",
        metavar="N",
        type=at_least(10),
        default=26,
        help="to detrend in (default: 26)",
    )
    add("--rescalings", metavar="N", type=at_least(0), default=4, help="of each axis (default: 4)")
    add("--shortest", metavar="SD", type=float, default=0.0, help="do not rescale a shorter axis")
    add_downweight(command)
    add_variables(command)
    add_outputs(command, "the map", None)


def _add_ca(command: argparse.ArgumentParser) -> None:
    points = add_table(
        command,
        "compute and show N axes (default: compute all, or 10 beyond 5 million cells, and show the "
        "points on two)",
    )
    text = "leave these out of the analysis, and then place them on its axes"
    add_names(
        points,
        {
            "--supplementary-rows": text,
            "--supplementary-columns": "likewise",
            "--supplementary": "categorical columns, to place at the centroids of their rows",
            "--supplementary-numbers": "numeric columns to correlate with the axes",
        },
    )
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
    add_downweight(command)
    add_variables(command)
    add_outputs(command, "the map", "symmetric")


def _add_test(command: argparse.ArgumentParser) -> None:
    add_table(command, "also test the first N axes")
    command.add_argument(
        "--null",
        choices=NULLS,
        default=NULLS[0],
        help="draw tables with both margins fixed (the default), or spread each column's total "
        "over the rows with equal chances",
    )
    add_draws(command, 9999, 1)
    add_outputs(command, "the null distribution", None, False)


def _add_cca(command: argparse.ArgumentParser) -> None:
    add_table(command, "compute and show N constrained axes (default: as for ca)")
    command.add_argument(
        "--predictors",
        metavar="FILE",
        type=Path,
        required=True,
        help="a file with a row for each site, matched by label; text is categorical",
    )
    command.add_argument("--predictors-sheet", metavar="NAME", help="its sheet")
    command.add_argument(
        "--covariates", metavar="FILE", type=Path, help="variables to take out first, likewise"
    )
    add_names(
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
    add_downweight(command)
    add_draws(command, 999, 0)
    add_variables(command, False)
    add_outputs(command, "the triplot", "column_principal")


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
        add_mca,
        "multiple correspondence analysis of answers to questions",
        "survey.csv --inertia greenacre --supplementary age --report survey.html",
    ),
    "famd": (
        add_famd,
        "factor analysis of mixed data: numbers and categories together",
        "survey.csv --supplementary age --describe --plot map.png",
    ),
    "cluster": (
        add_cluster,
        "clusters on the axes of ca, mca or famd, and what marks each",
        "survey.csv --clusters 4 --plot map.png --tree tree.png --out clusters.csv",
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
            description=f"{text[0].upper()}{text[1:]}.",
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
