"""The arguments of the command line."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

from ._answers import MISSING_RULES
from ._core import __version__
from ._mca import INERTIAS
from ._options import NULLS


def _at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            message = f"expected a whole number of at least {least}, got {text!r}"
            raise argparse.ArgumentTypeError(message)
        return int(text)

    return parse


def _add_table(command: argparse.ArgumentParser, axes: str) -> None:
    command.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="a UTF-8 CSV file, with column labels in its first line and row labels in its first "
        "column",
    )
    command.add_argument("--axes", metavar="N", type=_at_least(1), help=axes)
    command.add_argument("--transpose", action="store_true", help="swap the rows and the columns")
    command.add_argument("--json", action="store_true", help="print the figures as one JSON object")


def _add_draws(command: argparse.ArgumentParser, default: int, least: int) -> None:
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


def _add_names(command: argparse.ArgumentParser, options: dict[str, str]) -> None:
    for option, text in options.items():
        command.add_argument(
            option, metavar="NAME", nargs="+", action="extend", default=[], help=text
        )


def _add_ca(command: argparse.ArgumentParser) -> None:
    _add_table(
        command,
        "compute and show N axes (default: compute all, or 10 beyond 5 million cells, and show the "
        "points on two)",
    )
    command.add_argument(
        "--raw",
        action="store_true",
        help="analyse the raw counts instead of profiles, for rows that are samples of equal size",
    )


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


def _add_cca(command: argparse.ArgumentParser) -> None:
    _add_table(command, "compute and show N constrained axes (default: as for ca)")
    command.add_argument(
        "--predictors",
        metavar="FILE",
        type=Path,
        required=True,
        help="a CSV file with a row for each site, matched by label; text is categorical",
    )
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
        "--by",
        choices=("terms", "margin", "axis"),
        help="test each term after those before it, each after all the others, or each axis "
        "(default: all the predictors together)",
    )
    command.add_argument(
        "--strata", metavar="NAME", help="permute only within the blocks in this column"
    )
    _add_draws(command, 999, 0)


def _add_mca(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="a UTF-8 CSV file with a column for each question; the first holds row labels if "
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
        command,
        {
            "--use": "the questions to analyse (default: every column with no other role)",
            "--supplementary": "questions to place on the axes afterwards",
            "--exclude": "levels to leave out of every question that has them",
        },
    )
    command.add_argument("--json", action="store_true", help="print the figures as one JSON object")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="chimap", description="Correspondence analysis.")
    top.add_argument("--version", action="version", version=f"chimap {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, add_arguments, text in (
        ("ca", _add_ca, "correspondence analysis of a table of counts"),
        ("mca", _add_mca, "multiple correspondence analysis of answers to questions"),
        ("test", _add_test, "permutation test of a table of counts"),
        ("cca", _add_cca, "canonical correspondence analysis of sites by species, and its test"),
    ):
        add_arguments(commands.add_parser(name, help=text, description=f"{text.capitalize()}."))
    return top
