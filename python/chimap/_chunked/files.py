"""The simple analyses of a table in a file, which each pass reads in pieces. It needs no Dask."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import reduce
from typing import Any

from .. import _core
from .._base.errors import labelled_errors
from .._base.records import Fit
from .._inputs.stored import Stored
from .bands import Layout, Task, operator_of, require_cells
from .operator import first_reduction
from .work import Piece

_LEAST_ENTRIES = 2**20
_ENTRIES_PER_COLUMN = 64
_MOST_THREADS = 8  # HDF5 reads on one at a time.


class _Pieces:
    """Each thread holds one piece. Results combine in the order of the file, so a fit repeats."""

    def __init__(self, table: Stored, size: int, threads: int) -> None:
        self._table, self._pieces, self._threads = table, table.pieces(size), threads

    def _results(
        self, work: Callable[[Any, Any, Any], Any], shared: Any, own: Sequence[Any] | None
    ) -> Iterator[Any]:
        def call(k: int) -> Any:
            start, lines = self._pieces[k]
            return work(Piece(self._table.read(lines), start), shared, own and own[k])

        with ThreadPoolExecutor(self._threads) as pool:
            pending: deque[Future[Any]] = deque()
            for k in range(len(self._pieces)):
                pending.append(pool.submit(call, k))
                if len(pending) > self._threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def run(
        self,
        work: Callable[[Any, Any, Any], tuple[Any, Any]],
        shared: Any,
        combine: Callable[[list[Any]], Any],
        own: Sequence[Any] | None = None,
        small: bool = False,
    ) -> tuple[list[Any], Any]:
        listed: list[Any] = []
        total = None
        for of_rows, part in self._results(work, shared, own):
            total = combine([total, part]) if listed else part
            listed.append(of_rows)
        return listed, total

    def step(
        self,
        work: Callable[[Any, Any, Any], Any],
        shared: Any,
        combine: Callable[[list[Any]], Any],
        own: Sequence[Any],
    ) -> Any:
        return reduce(lambda *pair: combine(list(pair)), self._results(work, shared, own))


def fit_file(table: Stored, task: Task) -> Fit:
    require_cells(table.shape)
    # A piece must outweigh what it gives: a Gram matrix, or some numbers for each column.
    width = table.shape[not table.by_columns]
    per_column = width if first_reduction(task.codes.solver, width) else _ENTRIES_PER_COLUMN
    threads = min(_core.thread_limit(task.codes.threads), _MOST_THREADS)
    pieces = _Pieces(table, max(_LEAST_ENTRIES, per_column * width), threads)
    with labelled_errors(*task.labels):
        return operator_of(Layout(pieces, table.shape, table.by_columns), task).fit(task.codes)
