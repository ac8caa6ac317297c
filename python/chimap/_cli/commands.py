"""What each command computes, and the forms in which it can be given out."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from .._base.errors import InputError, warn
from .._base.report import Report, lay_out
from .._base.types import AxisCount
from .._inputs.table import Table, take_apart
from .._inputs.variables import Variables
from .._methods.canonical.anova import anova
from .._methods.canonical.cca import cca
from .._methods.canonical.design import aligned, warn_if_counted
from .._methods.canonical.result import canonical_of
from .._methods.inference.permutation import permutation_test
from .._methods.multiple.mca import jca, mca
from .._methods.simple.ca import ca
from .._methods.simple.freeman_tukey import ca_freeman_tukey
from .._methods.simple.lra import lra
from .._read.options import Options
from .._read.variables import Role
from .._results.ordination import Ordination
from .._results.points import Points
from .._results.summary import score_grid
from . import as_json, as_tables
from .inputs import VariableFile, read_table, read_with_supplementary, reading


class Outcome(NamedTuple):
    result: Any
    #: Takes the most points to list.
    summaries: Callable[[int], list[Report]]
    as_json: Callable[[], dict[str, Any]]
    as_tables: Callable[[], dict[str, list[as_tables.Block]]]
    #: Takes ax=.
    draw: Callable[..., Any]


def _drawing(fit: Any, axes: Ordination, options: Namespace, **more: Any) -> Callable[..., Any]:
    if options.plane is not None:
        if max(options.plane) > axes.n_axes or len(set(options.plane)) < 2:
            raise InputError(f"--plane needs two different axes, and the fit has {axes.n_axes}")
        more["axes"] = [axis - 1 for axis in options.plane]
    return partial(fit.plot, options.scaling, labels=options.labels, **more)


def _summaries(fit: Any, options: Namespace, extras: dict[str, Points], most: int) -> list[Report]:
    n_axes = options.axes or 2
    grids = [
        score_grid(f"Supplementary {noun}", points.labels, points.principal[:, :n_axes], {})
        for noun, points in extras.items()
        if fit.n_axes
    ]
    return [fit.summary(n_axes, max_points=most), *([lay_out(grids)] if grids else [])]


def _simple_fit(table: Table, options: Namespace) -> Ordination:
    n_axes: AxisCount = options.axes or "auto"
    signed = options.allow_negative
    if options.freeman_tukey:
        if options.raw or options.power != 1 or signed or options.lra or options.unweighted:
            raise InputError(
                "--freeman-tukey does not go with --raw, --power, --lra, --unweighted or "
                "--allow-negative"
            )
        return ca_freeman_tukey(table, n_axes, tolerance=options.tolerance)
    if options.lra:
        if options.raw or options.power != 1 or signed:
            raise InputError("--lra does not go with --raw, --power or --allow-negative")
        if options.tolerance is not None:
            raise InputError("--lra does not go with --tolerance")
        return lra(table, n_axes, weighted=not options.unweighted)
    if options.unweighted:
        raise InputError("--unweighted is for --lra; for rows of equal weight in CA, pass --raw")
    return ca(
        table,
        n_axes,
        gamma=float(not options.raw),
        power=options.power,
        allow_negative=signed,
        tolerance=options.tolerance,
    )


def _ca(options: Namespace) -> Outcome:
    table, rows, columns = read_with_supplementary(options)
    fit = _simple_fit(table, options)
    extras = {} if rows is None else {"rows": fit.project_rows(rows)}
    if columns is not None:
        extras["columns"] = fit.project_columns(columns)
    return Outcome(
        fit,
        partial(_summaries, fit, options, extras),
        partial(as_json.of_simple, fit, extras),
        partial(as_tables.of_ordination, fit, extras),
        _drawing(
            fit, fit, options, **{f"supplementary_{side}": own for side, own in extras.items()}
        ),
    )


def _draws(options: Namespace) -> dict[str, Any]:
    return {"n_resamples": options.resamples, "rng": options.seed, "progress": options.progress}


def _test(options: Namespace) -> Outcome:
    table = read_table(options)
    test = permutation_test(table, options.null, n_axes=options.axes or 0, **_draws(options))
    return Outcome(
        test,
        lambda _: [test.summary()],
        partial(as_json.of_permutation_test, test),
        partial(as_tables.of_permutation_test, test),
        test.plot,
    )


def _roles(options: Namespace, role: Role) -> tuple[Variables, Variables, Variables | None]:
    """The predictors, the covariates and the strata."""
    blocks = [] if options.strata is None else [options.strata]
    as_text = {*options.categorical, *blocks}.__contains__
    wanted = {*options.use, *options.given, *blocks}
    marks = Options(decimal=options.decimal, encoding=options.encoding, in_shell=True)
    source = VariableFile(
        options.predictors,
        marks._replace(sheet=options.predictors_sheet, prefix="predictors-"),
        role,
        as_text,
        lambda name: name in wanted or not options.use,
    )
    given = []
    if options.covariates is not None:
        covariates = VariableFile(options.covariates, marks, role, as_text)
        given = covariates.pick(covariates.names)
    source.pick([name for name in options.categorical if all(own.name != name for own in given)])
    rest = [name for name in source.names if name not in (*options.given, *blocks)]
    return (
        source.variables(options.use or rest),
        Variables(given + source.pick(options.given), True),
        source.variables(blocks) if blocks else None,
    )


def _cca(options: Namespace) -> Outcome:
    table = read_table(options)
    predictors, covariates, strata = _roles(options, "matched" if table.row_labels else "in order")
    signed = options.allow_negative
    fit = cca(
        table, predictors, options.axes or "auto", covariates=covariates, allow_negative=signed
    )
    if strata is not None:
        blocks = aligned(strata, "stratum", canonical_of(fit).sites())
        warn_if_counted(take_apart(table), blocks, "stratum")
    test = None
    if options.resamples and fit.residual_df == 0:
        warn("there is no test, as no degrees of freedom are left; pick predictors with --use")
    elif options.resamples:
        test = anova(fit, options.by, strata=strata, **_draws(options))
    return Outcome(
        fit,
        lambda most: _summaries(fit, options, {}, most) + ([test.summary()] if test else []),
        partial(as_json.of_constrained, fit, test),
        partial(as_tables.of_constrained, fit, test),
        _drawing(fit, fit.constrained, options),
    )


def _mca(options: Namespace) -> Outcome:
    others = {options.weights, *options.supplementary}
    source = VariableFile(
        options.file,
        reading(options),
        "answers",
        lambda name: name != options.weights,
        lambda name: name in others or name in options.use or not options.use,
    )
    source.pick(options.drop_columns)
    rest = options.use or [name for name in source.names if name not in others]
    answers = source.variables([name for name in rest if name not in options.drop_columns])
    weights = None if options.weights is None else source.variables([options.weights])
    shared = {"weights": weights, "missing": options.missing, "exclude": options.exclude}
    if options.joint:
        fit = jca(answers, options.axes or 2, **shared)
    else:
        fit = mca(answers, options.axes or "auto", inertia=options.inertia, **shared)
    extras = {}
    if options.supplementary:
        extras["categories"] = fit.project_categories(source.variables(options.supplementary))
    return Outcome(
        fit,
        partial(_summaries, fit, options, extras),
        partial(as_json.of_multiple, fit, extras.get("categories")),
        partial(as_tables.of_multiple, fit, extras),
        _drawing(fit, fit, options, supplementary_columns=extras.get("categories")),
    )


COMMANDS = {"ca": _ca, "test": _test, "cca": _cca, "mca": _mca}
