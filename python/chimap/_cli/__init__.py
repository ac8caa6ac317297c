"""The command line: how a run starts, reports and ends."""

from __future__ import annotations

import errno
import io
import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from .._base.errors import ChimapWarning, ConvergenceError, InputError
from .._base.report import printable
from .arguments import parser
from .commands import COMMANDS
from .config import QUERIES, answer
from .outputs import check_outputs, write_outputs

#: The remedies that end the library's messages, as flags.
_AS_FLAGS = {
    ", or pass arrays to match by position": ", and put the labels in the first column",
    ", so transpose it": ", so add or remove --transpose",
    "; drop it from the table": "; leave it out with --drop-columns",
    "if they are codes, give it a categorical type": "if they are codes, all is well",
    "use ca with a small power=": "pass a small --power instead of --lra",
    "or use plain CA": "or leave out --freeman-tukey",
    "or None for full accuracy": "or left out for full accuracy",
    "pass allow_negative=True if it is meant": "pass --allow-negative if it is meant",
    ", or pass supplementary=False": "",
    'pass missing="mean"': "pass --missing mean",
    ', or place it with project_rows(unknown="ignore")': ", or leave it out with --drop-rows",
    "name it in supplementary, not supplementary_numbers": "name it after --supplementary",
    'pass missing="category"': "pass --missing category",
}


def _tell(kind: str, message: object) -> None:
    text = str(message)
    for keyword, option in _AS_FLAGS.items():
        text = text.removesuffix(keyword) + option * text.endswith(keyword)
    print(f"chimap: {kind}: {printable(text, len(text) * 10)}", file=sys.stderr)


def _run(options: Namespace) -> str:
    if options.command == "config":
        return (
            answer(options.queries)
            if options.queries
            else "\n".join(f"{query}: {answer([query])}" for query in QUERIES)
        )
    told: list[str] = []

    def notify(message: Warning | str, *_: object, **__: object) -> None:
        text = str(message)
        if text.startswith("Glyph "):  # matplotlib has one for each character.
            text = "the font lacks some characters of the labels; .svg and --report show them"
        if text not in told:
            told.append(text)
            _tell("warning", text)

    with warnings.catch_warnings():
        warnings.simplefilter("always", ChimapWarning)
        warnings.showwarning = notify
        check_outputs(options)
        outcome = COMMANDS[options.command](options)
        write_outputs(outcome, options, told)
    if options.json:
        return json.dumps(outcome.as_json(), allow_nan=False)
    return "\n\n".join(outcome.summaries(20))


def _prepare_streams() -> None:
    """Windows gives a file or a pipe its local code page, which lacks most scripts."""
    is_local = os.name == "nt" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if is_local else None, errors="backslashreplace")


def main(argv: Sequence[str] | None = None) -> int:
    _prepare_streams()
    arguments = parser().parse_args(argv)
    try:
        print(_run(arguments), flush=True)
    except (InputError, ConvergenceError, ModuleNotFoundError) as error:
        _tell("error", error)
        return 1
    except MemoryError:
        _tell("error", "there is not enough memory; try fewer --axes, or a part of the table")
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if error.filename is None:  # Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        is_closed = os.name == "nt" and error.errno == errno.EINVAL and error.filename is None
        if is_closed or isinstance(error, BrokenPipeError):
            return 141
        _tell("error", f"cannot write {error.filename or 'the output'}: {error.strerror}")
        return 1
    return 0
