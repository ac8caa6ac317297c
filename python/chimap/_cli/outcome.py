"""The result of a command in every form in which it can be given out, with any fitted variables."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

from .._base.errors import InputError
from .._base.report import Report
from .._inputs.variables import Variables
from .._methods.interpret.variables import fit_variables
from .._read.variables import Role
from .._results.points import PLANE
from . import as_json, as_tables
from .inputs import VariableFile, reading_beside


class Outcome(NamedTuple):
    result: Any
    #: Takes the most points to list.
    summaries: Callable[[int], list[Report]]
    as_json: Callable[[], dict[str, Any]]
    as_tables: Callable[[], dict[str, list[as_tables.Block]]]
    #: Takes ax=.
    draw: Callable[..., Any]
    only_in_report: Callable[[], list[Report]] = list

    def with_part(
        self, key: str, part: Any, figures: Callable[[Any], Any], tables: Callable[[Any], Any]
    ) -> Outcome:
        """With one more result, which may be None: after the summaries, and under `key` in JSON."""
        if part is None:
            return self._replace(as_json=lambda: self.as_json() | {key: None})
        return self._replace(
            summaries=lambda most: [*self.summaries(most), part.summary()],
            as_json=lambda: self.as_json() | {key: figures(part)},
            as_tables=lambda: self.as_tables() | tables(part),
        )


def draws(options: Namespace) -> dict[str, Any]:
    return {"n_resamples": options.resamples, "rng": options.seed, "progress": options.progress}


def drawing(fit: Any, n_axes: int, options: Namespace, **more: Any) -> Callable[..., Any]:
    if options.plane is not None:
        if max(options.plane) > n_axes or len(set(options.plane)) < 2:
            raise InputError(f"--plane needs two different axes, and the fit has {n_axes}")
        more["axes"] = [axis - 1 for axis in options.plane]
    if "scaling" in options:
        more |= {name: getattr(options, name) for name in ("scaling", "size_by", "color_by")}
    return partial(fit.plot, labels=options.labels, **more)


def _read_variables(
    options: Namespace, labelled: bool, strata: Any, known: Sequence[Hashable]
) -> tuple[Variables, Any]:
    """Those to fit, and their strata. In cca, the strata are those of the predictors."""
    blocks = [] if options.strata is None else [options.strata]
    role: Role = "matched" if labelled else "in order"
    source = VariableFile(options.variables, reading_beside(options, "variables"), role)
    source.expand(options.fit, options.categorical)
    source.read(
        {*options.categorical, *blocks}.__contains__,
        lambda name: name in (*options.fit, *blocks) or not options.fit,
    )
    source.pick([name for name in options.categorical if name not in known])
    if options.command != "cca":
        strata = source.variables(blocks) if blocks else None
    return source.variables(
        options.fit or [own for own in source.names if own not in blocks]
    ), strata


def with_variables(
    outcome: Outcome,
    options: Namespace,
    labelled: bool,
    strata: Any = None,
    known: Sequence[Hashable] = (),
    own_categories: bool = False,
) -> Outcome:
    """Fits those of --variables to the plane of the map. `labelled` is whether its rows are.

    `known` has the columns of other files, which --categorical may name too; with
    `own_categories`, even without --variables.
    """
    fitted = None
    if options.variables is not None:
        variables, strata = _read_variables(options, labelled, strata, known)
        axes = PLANE if options.plane is None else [axis - 1 for axis in options.plane]
        fitted = fit_variables(
            outcome.result, variables, axes=axes, strata=strata, **draws(options)
        )
        outcome = outcome._replace(
            draw=partial(outcome.draw, variables=fitted, max_pvalue=options.max_p)
        )
    else:
        given = {"--fit": options.fit, "--variables-sheet": options.variables_sheet}
        given["--max-p"] = options.max_p != 1
        if options.command != "cca":
            given |= {
                "--categorical": options.categorical and not own_categories,
                "--strata": options.strata,
            }
        if flags := [name for name, value in given.items() if value]:
            raise InputError(
                f"{flags[0]} is for fitted variables; give their file with --variables"
            )
    return outcome.with_part("variables", fitted, as_json.of_variables, as_tables.of_variables)
