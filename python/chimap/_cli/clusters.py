"""The command that analyses a file, clusters its points, and describes the clusters."""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from .._base.errors import InputError, warn
from .._inputs.fractions import first_fraction
from .._inputs.table import Table
from .._methods.clusters.cluster import cluster
from .._methods.clusters.result import Clusters
from .._methods.interpret.description import Description
from .._methods.interpret.specificities import specificities
from .._methods.simple.ca import ca
from .._read.reading import open_file
from .._results.ordination import Ordination
from . import as_json, as_tables
from .descriptions import of_clusters, with_description
from .inputs import VariableFile, read_with_supplementary, reading, with_new_points
from .outcome import Outcome, drawing
from .surveys import study_of_answers, study_of_mixed

#: The options that only some methods take.
_OF_COUNTS = (
    "transpose",
    "long",
    "columns",
    "keep_totals",
    "supplementary_columns",
    "allow_negative",
    *("sum_repeats", "cover", "rank", "cutoff", "features", "layer"),
)
_TAKEN = {
    "ca": _OF_COUNTS,
    "mca": ("use", "weights", "exclude"),
    "famd": ("use", "weights", "categorical"),
}


def _method_by_types(options: Namespace) -> str:
    if any(getattr(options, name) for name in _OF_COUNTS):
        return "ca"
    rules = reading(options)
    with warnings.catch_warnings():  # The file is read again, with its notices.
        warnings.simplefilter("ignore")
        if isinstance(layout := open_file(options.file, rules), Table):
            return "ca"
        source = VariableFile(options.file, rules, "mixed", layout)
        roles = options.supplementary, options.supplementary_numbers, options.drop_columns
        source.expand(options.use, options.categorical, *roles)
        others = {options.weights, *(name for names in roles for name in names)}
        source.read(
            options.categorical.__contains__,
            lambda name: name in options.use if options.use else name not in others,
        )
    texts = [own.levels is not None for own in source.pick(source.names)]
    if all(texts):
        return "mca"
    if any(texts):
        return "famd"
    warn(
        "every column holds numbers, so they are taken as counts; pass --method mca if they are "
        "codes, famd if they are measurements, or ca to confirm"
    )
    return "ca"


def _check_options(options: Namespace, method: str) -> None:
    if method == "ca" and options.missing != "category":
        raise InputError("--missing is for --method mca or famd; for counts, see --blank")
    for name in dict.fromkeys(own for taken in _TAKEN.values() for own in taken):
        if getattr(options, name) and name not in _TAKEN[method]:
            able = " or ".join(own for own, taken in _TAKEN.items() if name in taken)
            raise InputError(
                f"--{name.replace('_', '-')} is for --method {able}, and this is {method}"
            )


def _words(table: Table, clusters: Clusters) -> Description | None:
    if first_fraction(table.values) is not None or table.values.min() < 0:
        return None
    return specificities(table if clusters.of == "rows" else table.T, clusters)


def _analyse(options: Namespace) -> tuple[Ordination, Callable[[Clusters], Description | None]]:
    method = _method_by_types(options) if options.method == "auto" else options.method
    _check_options(options, "famd" if options.method == "auto" and options.categorical else method)
    n_axes = max(options.axes or 5, *(options.plane or [2]))
    if method == "ca":
        table, rows, columns = read_with_supplementary(options)
        fit = ca(table, n_axes, allow_negative=options.allow_negative)
        return with_new_points(fit, options, table, rows, columns), partial(_words, table)
    study = (study_of_answers if method == "mca" else study_of_mixed)(options, n_axes)
    if options.of == "columns":
        return study.fit, lambda _: None
    return study.fit, partial(of_clusters, variables=study.variables, missing=options.missing)


def run(options: Namespace) -> Outcome:
    fit, describe = _analyse(options)
    found = cluster(
        fit,
        options.clusters,
        of=options.of,
        n_axes=options.axes or 5,
        consolidate=options.consolidate,
    )
    draw: Any = drawing(found, fit.n_axes, options, group_shapes=options.group_shapes or "hull")
    if options.labels == "auto":
        del draw.keywords["labels"]
    outcome = Outcome(
        found,
        lambda most: [found.summary(max_points=most)],
        partial(as_json.of_clusters, found),
        partial(as_tables.of_clusters, found),
        draw,
    )
    return with_description(
        outcome, lambda: describe(found) if found.n_clusters > 1 else None, True
    )
