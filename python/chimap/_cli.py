"""The command line: what each command does, and how it ends."""

from __future__ import annotations

import io
import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Hashable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from . import _json
from ._anova import anova
from ._arguments import parser
from ._ca import ca
from ._cca import cca
from ._csv import read_csv, read_csv_variables
from ._errors import ChimapWarning, ConvergenceError, InputError, listing, quote, warn
from ._mca import jca, mca
from ._permutation import permutation_test
from ._report import lay_out
from ._summary import score_grid
from ._table import Table
from ._variables import Variable, Variables


def _table(options: Namespace, labels_are_checked: bool = False) -> Table:
    table = read_csv(options.file, labels_are_checked and not options.transpose)
    return table.T if options.transpose else table


def _pick(
    path: Path, names: Sequence[Hashable], among: dict[Hashable, Variable | None]
) -> list[Variable]:
    for name in names:
        if name not in among:
            known = listing(map(quote, among), len(among))
            raise InputError(f"{path} has no column {quote(name)}; it has {known}")
    return [variable for name in names if (variable := among[name]) is not None]


def _ca(options: Namespace) -> str | dict[str, Any]:
    fit = ca(_table(options), options.axes or "auto", gamma=0.0 if options.raw else 1.0)
    return _json.of_ordination(fit) if options.json else fit.summary(options.axes or 2)


def _draws(options: Namespace) -> dict[str, Any]:
    return {"n_resamples": options.resamples, "rng": options.seed, "progress": options.progress}


def _test(options: Namespace) -> str | dict[str, Any]:
    test = permutation_test(
        _table(options), options.null, n_axes=options.axes or 0, **_draws(options)
    )
    return _json.of_permutation_test(test) if options.json else test.summary()


def _cca(options: Namespace) -> str | dict[str, Any]:
    table = _table(options, True)
    blocks = [] if options.strata is None else [options.strata]
    text = {*options.categorical, *blocks}.__contains__
    wanted = options.use and [*options.use, *options.given, *blocks]
    columns = read_csv_variables(options.predictors, text, wanted or None)
    covariates = {} if options.covariates is None else read_csv_variables(options.covariates, text)

    pick = partial(_pick, options.predictors)
    pick(options.categorical, columns | covariates)
    rest = [name for name in columns if name not in (*options.given, *blocks)]
    given = pick(list(covariates), covariates) + pick(options.given, columns)
    strata = Variables(pick(blocks, columns), True) if blocks else None
    predictors = Variables(pick(options.use or rest, columns), True)
    fit = cca(table, predictors, options.axes or "auto", covariates=Variables(given, True))
    test = None
    if options.resamples and fit.residual_df == 0:
        warn("there is no test, as no degrees of freedom are left; pick predictors with --use")
    elif options.resamples:
        test = anova(fit, options.by, strata=strata, **_draws(options))
    if options.json:
        return _json.of_constrained(fit, test)
    return fit.summary(options.axes or 2) + ("" if test is None else f"\n\n{test.summary()}")


def _mca(options: Namespace) -> str | dict[str, Any]:
    columns = read_csv_variables(options.file, lambda name: name != options.weights, None, False)

    def pick(names: Sequence[Hashable]) -> Variables:
        return Variables(_pick(options.file, names, columns), True)

    rest = [name for name in columns if name not in (options.weights, *options.supplementary)]
    answers = pick(options.use or rest)
    weights = None if options.weights is None else pick([options.weights])
    shared = {"weights": weights, "missing": options.missing, "exclude": options.exclude}
    if options.joint:
        fit = jca(answers, options.axes or 2, **shared)
    else:
        fit = mca(answers, options.axes or "auto", inertia=options.inertia, **shared)
    extra = fit.project_categories(pick(options.supplementary)) if options.supplementary else None
    if options.json:
        return _json.of_multiple(fit, extra)
    text: str = fit.summary(options.axes or 2)
    if extra is not None and fit.n_axes:
        scores = extra.principal[:, : options.axes or 2]
        text += "\n\n" + lay_out([score_grid("Supplementary categories", extra.labels, scores, {})])
    return text


def _run(options: Namespace) -> str:
    command = {"ca": _ca, "test": _test, "cca": _cca, "mca": _mca}[options.command]
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", ChimapWarning)
        result = command(options)
    for notice in notices:
        print(f"chimap: warning: {notice.message}", file=sys.stderr)
    return result if isinstance(result, str) else json.dumps(result, allow_nan=False)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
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
