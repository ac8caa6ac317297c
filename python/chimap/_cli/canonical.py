"""The command cca: the roles of its variables, their selection, the fit and its test."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Hashable
from functools import partial

from .._base.errors import InputError, warn
from .._inputs.by_name import require_columns
from .._inputs.table import take_apart
from .._inputs.variables import Variables
from .._methods.canonical.anova import anova
from .._methods.canonical.cca import cca
from .._methods.canonical.design import aligned, warn_if_counted
from .._methods.canonical.formula import Part, names_in_formula, parse
from .._methods.canonical.result import canonical_of
from .._methods.canonical.selection import Selection, select_predictors
from .._read.variables import Role
from . import as_json, as_tables
from .inputs import VariableFile, downweighted, read_table, reading_beside
from .outcome import Outcome, drawing, draws, with_variables


def _roles(
    options: Namespace, role: Role
) -> tuple[Variables, Variables, Variables | None, list[Hashable]]:
    """The predictors, the covariates, the strata, and the names of all their files' columns."""
    named = [] if options.formula is None else names_in_formula(options.formula)
    if options.formula is not None and options.use:
        raise InputError("--use does not go with --formula, which names the predictors itself")
    source = VariableFile(options.predictors, reading_beside(options, "predictors", named), role)
    source.expand(options.use, options.given, options.categorical)
    blocks = [] if options.strata is None else [options.strata]
    as_text = {*options.categorical, *blocks}.__contains__
    wanted = {*options.use, *options.given, *blocks}
    takes_all = "." in named if named else not options.use
    source.read(as_text, lambda name: takes_all or name in wanted or name in named)
    given = []
    if options.covariates is not None:
        covariates = VariableFile(options.covariates, reading_beside(options, None), role)
        given = covariates.read(as_text).pick(covariates.names)
    if options.variables is None:
        source.pick(
            [name for name in options.categorical if all(own.name != name for own in given)]
        )
    require_columns([name for name in named if name != "."], source.names, "the formula")
    rest = [name for name in source.names if name in named or name not in (*options.given, *blocks)]
    added = options.given
    if set(added) & set(named):  # Those that the formula has in Condition() are there already.
        conditions = parse(options.formula, source.names, [*added, *blocks])[0]
        added = [name for name in added if (Part.of(name),) not in conditions]
    return (
        source.variables(options.use or rest),
        Variables(given + source.pick(added), True),
        source.variables(blocks) if blocks else None,
        [*source.names, *(own.name for own in given)],
    )


def _nothing_selected(selection: Selection) -> Outcome:
    return Outcome(
        selection,
        lambda _: [selection.summary()],
        lambda: {"selection": as_json.of_selection(selection)},
        partial(as_tables.of_selection, selection),
        selection.plot,
    )


def run(options: Namespace) -> Outcome:
    table = downweighted(read_table(options), options)
    predictors, covariates, strata, known = _roles(
        options, "matched" if table.row_labels else "in order"
    )
    model = {"formula": options.formula, "allow_negative": options.allow_negative}
    model["covariates"] = covariates
    selection = None
    if options.select is None:
        fit = cca(table, predictors, options.axes or "auto", **model)
    elif not options.resamples:
        raise InputError("--select needs its tests; leave out --resamples 0")
    else:
        model |= {"alpha": options.select, "strata": strata, **draws(options)}
        selection = select_predictors(table, predictors, **model)
        if selection.fit is None:
            warn("no predictor was selected, so there is no canonical analysis")
            return _nothing_selected(selection)
        fit = selection.fit
    if strata is not None:
        blocks = aligned(strata, "stratum", canonical_of(fit).sites())
        warn_if_counted(take_apart(table), blocks, "stratum")
    test = None
    if options.resamples and fit.residual_df == 0:
        warn("there is no test, as no degrees of freedom are left; pick predictors with --use")
    elif options.resamples:
        test = anova(fit, options.by, strata=strata, **draws(options))
    outcome = Outcome(
        fit,
        lambda most: [fit.summary(options.axes or 2, max_points=most)],
        partial(as_json.of_constrained, fit),
        partial(as_tables.of_constrained, fit),
        drawing(fit, fit.constrained.n_axes, options, hill=options.hill),
    )
    outcome = outcome.with_part(
        "selection", selection, as_json.of_selection, as_tables.of_selection
    )
    outcome = outcome.with_part("anova", test, as_json.of_anova, as_tables.of_anova)
    return with_variables(outcome, options, table.row_labels is not None, strata, known)
