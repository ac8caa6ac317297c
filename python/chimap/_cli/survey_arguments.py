"""The arguments of mca, famd and cluster."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .._inputs.answers import MISSING_RULES
from .._methods.mixed import state as mixed
from .._methods.multiple.survey import INERTIAS
from .flags import add_names, add_outputs, add_reading, add_table, add_variables, at_least

_SHAPES = ("concentration", "spread", "mean", "hull", "spider")
_EXCLUDE = {"--exclude": "levels to leave out of every question that has them"}


def _add_roles(command: argparse.ArgumentParser, group: Any) -> None:
    command.add_argument("--weights", metavar="NAME", help="the column of survey weights")
    add_names(
        group,
        {
            "--use": "the variables to analyse (default: every column with no other role)",
            "--supplementary": "categorical ones to place on the axes afterwards",
            "--supplementary-numbers": "numeric ones to correlate with the axes afterwards",
            "--supplementary-rows": "rows to place on the axes afterwards",
        },
    )


def _add_shapes(command: Any, text: str) -> None:
    kinds = ", ".join(_SHAPES)
    command.add_argument(
        "--group-shapes", metavar="KIND", nargs="+", choices=_SHAPES, help=f"{text}: {kinds}"
    )


def _add_survey(command: argparse.ArgumentParser, file: str, picture: str) -> Any:
    """Gives the group of options for rows and columns."""
    command.add_argument("file", metavar="FILE", type=Path, help=file)
    command.add_argument("--axes", metavar="N", type=at_least(1), help="compute and show N axes")
    command.add_argument(
        "--describe",
        action="store_true",
        help="describe those axes by the variables, as a report always does",
    )
    command.add_argument("--groups", metavar="NAME", help="colour the rows by this column")
    _add_shapes(command, "draw these around those groups")
    group = command.add_argument_group("rows and columns")
    _add_roles(command, group)
    add_names(
        group,
        {
            "--drop-columns": "columns to leave out",
            "--rows": "analyse only these rows",
            "--drop-rows": "leave these out",
        },
    )
    add_reading(command, False)
    add_variables(command)
    add_outputs(command, picture, "symmetric")
    return group


def add_mca(command: argparse.ArgumentParser) -> None:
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
    file = (
        "a file with a column for each question; the first holds row labels if it "
        "has no name, or if its values are all different"
    )
    add_names(_add_survey(command, file, "the map of the categories"), _EXCLUDE)


def add_famd(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--missing",
        choices=mixed.MISSING_RULES,
        default=mixed.MISSING_RULES[0],
        help="a missing category is a level, and a missing number is refused (the default) or gets "
        "the mean; or both are refused",
    )
    file = (
        "a file with a column for each variable, in which text is categorical; the "
        "first holds row labels if it has no name, or is text that is all different"
    )
    _add_survey(command, file, "the map")


def add_cluster(command: argparse.ArgumentParser) -> None:
    group = add_table(command, "cluster the points on the first N axes (default: 5)")
    add = command.add_argument
    add(
        "--method",
        choices=("auto", "ca", "mca", "famd"),
        default="auto",
        help="by default ca if the columns are numbers, mca if they are text, and else famd",
    )
    add(
        "--clusters",
        metavar="N",
        type=at_least(1),
        help="their number (default: as the tree suggests)",
    )
    add("--of", choices=("rows", "columns"), default="rows", help="the points (default: rows)")
    add(
        "--no-consolidate",
        dest="consolidate",
        action="store_false",
        help="keep the cut of the tree, without k-means",
    )
    add(
        "--missing",
        choices=list(dict.fromkeys(MISSING_RULES + mixed.MISSING_RULES)),
        default=MISSING_RULES[0],
        help="as in mca or famd",
    )
    _add_shapes(command, "draw these around the clusters, instead of hulls")
    add("--tree", metavar="FILE", type=Path, help="draw the tree, in any format of --plot")
    add("--allow-negative", action="store_true", help="for ca, accept negative cells")
    _add_roles(command, group)
    others = {
        "--supplementary-columns": "columns of counts to place on the axes afterwards",
        "--categorical": "for famd, columns whose numbers are codes of categories",
    }
    add_names(group, others | _EXCLUDE)
    add_outputs(command, "the clusters on the map", None)
    command.set_defaults(joint=False, inertia=INERTIAS[0], variables=None)
