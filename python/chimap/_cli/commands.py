"""What each command computes, and the forms in which it can be given out."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING, cast

from .._base.errors import InputError
from .._base.types import AxisCount
from .._inputs.table import Table
from .._methods.detrended.dca import dca
from .._methods.inference.permutation import permutation_test
from .._methods.simple.ca import ca
from .._methods.simple.freeman_tukey import ca_freeman_tukey
from .._methods.simple.lra import lra
from .._results.ordination import Ordination
from . import as_json, as_tables, canonical, clusters, surveys
from .descriptions import ends_of_axes
from .inputs import downweighted, read_table, read_with_supplementary, with_new_points
from .outcome import Outcome, drawing, draws, with_variables

if TYPE_CHECKING:
    from ..recode import Recoded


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
    fit = with_new_points(_simple_fit(table, options), options, table, rows, columns)
    n_axes = options.axes or 2
    outcome = Outcome(
        fit,
        lambda most: [fit.summary(n_axes, max_points=most)],
        partial(as_json.of_simple, fit),
        partial(as_tables.of_ordination, fit),
        drawing(fit, fit.n_axes, options),
        partial(ends_of_axes, fit, n_axes),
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


COMMANDS = {
    "ca": _ca,
    "dca": _dca,
    "test": _test,
    "cca": canonical.run,
    "mca": surveys.run_mca,
    "famd": surveys.run_famd,
    "cluster": clusters.run,
}
