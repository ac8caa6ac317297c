"""The command line."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._ca import ca
from ._core import __version__
from ._csv import read_csv
from ._errors import ChimapWarning, ConvergenceError, InputError
from ._ordination import Ordination
from ._points import Points

_POINT_ARRAYS = "masses", "distances", "inertias", "principal", "standard", "contributions", "cos2"


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, got {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="chimap", description="Correspondence analysis.")
    parser.add_argument("--version", action="version", version=f"chimap {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    command = commands.add_parser(
        "ca",
        help="analyse a table of counts",
        description="Correspondence analysis of a table of counts.",
    )
    command.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="a UTF-8 CSV file, with column labels in its first line and row labels in its first "
        "column",
    )
    command.add_argument(
        "--raw",
        action="store_true",
        help="analyse the raw counts instead of profiles, for rows that are samples of equal size",
    )
    command.add_argument(
        "--axes",
        metavar="N",
        type=_positive,
        help="compute and show N axes (default: compute all, or 10 beyond 5 million cells, and "
        "show the points on two)",
    )
    command.add_argument("--transpose", action="store_true", help="swap the rows and the columns")
    command.add_argument(
        "--json", action="store_true", help="print every figure, as one JSON object"
    )
    return parser


def _points_json(points: Points) -> dict[str, Any]:
    arrays = {name: getattr(points, name) for name in _POINT_ARRAYS}
    lists = {
        name: np.where(np.isnan(array), np.array(None), array).tolist()
        for name, array in arrays.items()
    }
    return {"labels": points.labels, **lists}


def _json(fit: Ordination) -> str:
    document = {
        "n_axes": fit.n_axes,
        "total_inertia": fit.total_inertia,
        "singular_values": fit.singular_values.tolist(),
        "inertias": fit.inertias.tolist(),
        "explained": fit.explained.tolist(),
        "rows": _points_json(fit.rows),
        "columns": _points_json(fit.columns),
        "diagnostics": fit.diagnostics._asdict(),
    }
    return json.dumps(document, allow_nan=False)


def _run(arguments: argparse.Namespace) -> str:
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", ChimapWarning)
        table = read_csv(arguments.file)
        fit = ca(
            table.T if arguments.transpose else table,
            arguments.axes or "auto",
            gamma=0.0 if arguments.raw else 1.0,
        )
    for notice in notices:
        print(f"chimap: warning: {notice.message}", file=sys.stderr)
    return _json(fit) if arguments.json else fit.summary(arguments.axes or 2)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(_run(arguments), flush=True)
    except (InputError, ConvergenceError) as error:
        print(f"chimap: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, and Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
