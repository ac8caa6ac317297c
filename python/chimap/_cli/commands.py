"""What each command computes, and the forms in which it can be given out."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from .._base.errors import InputError
from .._base.report import Report, lay_out
from .._base.types import AxisCount
from .._inputs.table import Table
from .._methods.detrended.dca import dca
from .._methods.inference.permutation import permutation_test
from .._methods.multiple.mca import jca, mca
from .._methods.simple.ca import ca
from .._methods.simple.freeman_tukey import ca_freeman_tukey
from .._methods.simple.lra import lra
from .._results.ordination import Ordination
from .._results.points import Points, given_labels
from .._results.summary import score_grid
from . import as_json, as_tables, canonical
from .inputs import VariableFile, downweighted, read_table, read_with_supplementary, reading
from .outcome import Outcome, drawing, draws, with_variables

if TYPE_CHECKING:
    from ..recode import Recoded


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
    table = downweighted(table, options)
    if rows is not None and options.downweight:
        rows = cast("Recoded", table).apply(rows)
    fit = _simple_fit(table, options)
    extras = {} if rows is None else {"rows": fit.project_rows(rows)}
    if columns is not None:
        extras["columns"] = fit.project_columns(columns)
    outcome = Outcome(
        fit,
        partial(_summaries, fit, options, extras),
        partial(as_json.of_simple, fit, extras),
        partial(as_tables.of_ordination, fit, extras),
        drawing(
            fit,
            fit.n_axes,
            options,
            **{f"supplementary_{side}": own for side, own in extras.items()},
        ),
    )
    return with_variables(outcome, options, table.row_labels is not None)


def _dca(options: Namespace) -> Outcome:
    table = read_table(options)
    settings = "segments", "rescalings", "shortest", "downweight"
    fit = dca(table, **{name: getattr(options, name) for name in settings})
    outcome = Outcome(
        fit,
        lambda most: [fit.summary(options.axes or 4, max_points=most)],
        partial(as_json.of_detrended, fit),
        partial(as_tables.of_detrended, fit),
        drawing(fit, fit.n_axes, options),
    )
    return with_variables(outcome, options, table.row_labels is not None)


def _test(options: Namespace) -> Outcome:
    table = read_table(options)
    test = permutation_test(table, options.null, n_axes=options.axes or 0, **draws(options))
    return Outcome(
        test,
        lambda _: [test.summary()],
        partial(as_json.of_permutation_test, test),
        partial(as_tables.of_permutation_test, test),
        test.plot,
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
    outcome = Outcome(
        fit,
        partial(_summaries, fit, options, extras),
        partial(as_json.of_multiple, fit, extras.get("categories")),
        partial(as_tables.of_multiple, fit, extras),
        drawing(fit, fit.n_axes, options, supplementary_columns=extras.get("categories")),
    )
    return with_variables(outcome, options, given_labels(fit.rows) is not None)


COMMANDS = {"ca": _ca, "dca": _dca, "test": _test, "cca": canonical.run, "mca": _mca}
