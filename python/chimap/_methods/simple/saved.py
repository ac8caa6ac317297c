"""Batches and transitions as trees, and back."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base.archive import Branch, Tree
from ..._base.options import INSTRUCTION_SETS, SOLVERS
from ..._base.records import BatchFit, Stack
from ..._base.types import Floats
from ..._results.fitted import Fitted
from ..._results.saved import (
    checked_method,
    get_axes,
    get_both_labels,
    get_machine,
    put_axes,
    put_both_labels,
)

_COUNTS = ("ranks", "complete", "groups", "solvers", "iterations")
_NUMBERS = ("total_inertia", "grand_totals", "residuals")


def put_transition(gammas: Floats, steps: Sequence[Fitted]) -> Tree:
    trees = {str(k): put_axes(step.record) for k, step in enumerate(steps)}
    return {**put_both_labels(steps[0].labels), "gammas": gammas, "steps": trees}


def get_transition(branch: Branch) -> tuple[Floats, list[Fitted]]:
    gammas, labels = branch.array("gammas", None), get_both_labels(branch)
    steps = (get_axes(branch["steps"][str(k)], labels) for k in range(len(gammas)))
    return gammas, [Fitted(step, labels) for step in steps]


def put_batch(batch: BatchFit) -> Tree:
    return {
        **{name: getattr(batch, name) for name in ("singular_values", *_COUNTS, *_NUMBERS)},
        "rows": batch.rows._asdict(),
        "columns": batch.columns._asdict(),
        "instruction_set": INSTRUCTION_SETS[batch.instruction_set],
        "threads": batch.threads,
        "gamma": batch.method.gamma,
        "allow_negative": batch.method.allow_negative,
    }


def get_batch(branch: Branch) -> BatchFit:
    sigma = branch.array("singular_values", None, None)
    count, n_axes = sigma.shape

    def stack(side: Branch) -> Stack:
        masses = side.array("masses", count, None)
        shape = masses.shape
        return Stack(
            side.array("principal", *shape, n_axes), masses, side.array("inertias", *shape)
        )

    counts = {name: branch.array(name, count, kind="int64") for name in _COUNTS}
    for name, own in counts.items():
        branch.require((own >= 0).all(), name)
    branch.require((counts["ranks"] <= n_axes).all(), "ranks")
    branch.require((counts["solvers"] < len(SOLVERS)).all(), "solvers")
    instruction_set, threads = get_machine(branch)
    return BatchFit(
        method=checked_method(branch, "ca"),
        singular_values=sigma,
        rows=stack(branch["rows"]),
        columns=stack(branch["columns"]),
        instruction_set=instruction_set,
        threads=threads,
        **counts,
        **{name: branch.array(name, count) for name in _NUMBERS},
    )
