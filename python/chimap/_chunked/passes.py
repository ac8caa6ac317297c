"""One pass over the chunks, as a Dask graph. Dask's scheduler does all the rest."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from importlib import import_module
from operator import getitem
from typing import Any

from dask.base import get_scheduler
from dask.highlevelgraph import HighLevelGraph
from dask.sizeof import sizeof
from dask.task_spec import DataNode, List, Task, TaskRef

_FAN_IN = 4
_FEW = 16  # Small results that the caller may as well add up itself.
_MOST_TOGETHER = 4  # Chunks in one task. They may have been spilled, and must all be read back.
_MOST_KEPT_BYTES = 2**24  # Of the results of finished steps, on the workers.


def _call(
    work: Callable[..., Any], read: Callable[..., Any], own: Any, shared: Any, *blocks: Any
) -> Any:
    return work(read(*blocks), shared, own)


def _call_all(
    work: Callable[..., Any],
    combine: Callable[[list[Any]], Any],
    chunks: list[tuple[Callable[..., Any], Any]],
    shared: Any,
    *blocks: list[Any],
) -> Any:
    pairs = zip(chunks, blocks, strict=True)
    return combine([_call(work, *chunk, shared, *own) for chunk, own in pairs])


def _read_then(read: Callable[..., Any], step: Callable[[Any], Any], *blocks: Any) -> Any:
    return step(read(*blocks))


def _in_task() -> bool:
    try:
        import_module("distributed").get_worker()
    except ValueError:
        return False
    return True


class _Graph:
    """The tasks of one pass."""

    def __init__(self, tasks: dict[Any, Any]) -> None:
        self.name, self.tasks = uuid.uuid4().hex, dict(tasks)

    def hold(self, value: Any) -> Any:
        """A reference to a value that goes to each worker only once."""
        key = f"shared-{self.name}"
        self.tasks[key] = DataNode(key, value)
        return TaskRef(key)

    def add(self, kind: str, function: Callable[..., Any], *arguments: Any) -> Any:
        key = f"{kind}-{self.name}", len(self.tasks)
        self.tasks[key] = Task(key, function, *arguments)
        return key

    def reduce(self, combine: Callable[[list[Any]], Any], keys: list[Any], most: int) -> list[Any]:
        while len(keys) > most:
            groups = [keys[k : k + _FAN_IN] for k in range(0, len(keys), _FAN_IN)]
            keys = [self.add("combine", combine, List(*map(TaskRef, group))) for group in groups]
        return keys


class Bands:
    """`Passes` on Dask. Each chunk is read(*some tasks' results), and is read anew in each pass.

    `tasks` are any that come between the collections' own and those results.
    """

    def __init__(
        self,
        blocks: Sequence[Any],
        bands: Sequence[tuple[Callable[..., Any], Sequence[Any]]],
        tasks: dict[Any, Any] | None = None,
    ) -> None:
        self._blocks, self._bands, self._tasks = blocks, bands, tasks or {}
        # Blocks that come from one collection share its graph.
        self._graph = HighLevelGraph.merge(*{id(own.dask): own.dask for own in blocks}.values())
        self._kept: list[Any] = []
        self._kept_bytes = 0

    def then(self, steps: Sequence[Callable[[Any], Any]]) -> Bands:
        """The same chunks, each of which goes through its own step once it is read."""
        bands = [
            (partial(_read_then, read, step), keys)
            for (read, keys), step in zip(self._bands, steps, strict=True)
        ]
        return Bands(self._blocks, bands, self._tasks)

    def run(
        self,
        work: Callable[[Any, Any, Any], tuple[Any, Any]],
        shared: Any,
        combine: Callable[[list[Any]], Any],
        own: Sequence[Any] | None = None,
        small: bool = False,
    ) -> tuple[list[Any], Any]:
        graph = _Graph(self._tasks)
        if small and len(self._bands) <= _FEW:
            keys = self._add_work(graph, work, DataNode(None, shared), own)
            of_rows, of_columns = zip(*self._compute(graph, keys), strict=True)
            return list(of_rows), combine(list(of_columns))
        pairs = [TaskRef(key) for key in self._add_work(graph, work, graph.hold(shared), own)]
        listed = [graph.add("rows", getitem, pair, 0) for pair in pairs]
        parts = [graph.add("columns", getitem, pair, 1) for pair in pairs]
        *rows, columns = self._compute(graph, [*listed, *graph.reduce(combine, parts, 1)])
        return rows, columns

    def step(
        self,
        work: Callable[[Any, Any, Any], Any],
        shared: Any,
        combine: Callable[[list[Any]], Any],
        own: Sequence[Any],
    ) -> Any:
        """In as few rounds of tasks as can be.

        Each round costs the scheduler about as much as a product with a large chunk takes.
        """
        graph = _Graph(self._tasks)
        given = graph.hold(shared) if len(self._neighbours) > _FEW else DataNode(None, shared)
        keys = [
            graph.add(
                "chimap",
                partial(_call_all, work, combine, [(self._bands[k][0], own[k]) for k in group]),
                given,
                *(List(*map(TaskRef, self._bands[k][1])) for k in group),
            )
            for group in self._neighbours
        ]
        return combine(self._compute_step(graph, graph.reduce(combine, keys, _FEW)))

    @cached_property
    def _client(self) -> Any:
        """That of a cluster, if one computes the chunks and may be waited for."""
        client: Any = getattr(get_scheduler(collections=self._blocks[:1]), "__self__", None)
        return client if hasattr(client, "who_has") and not client.asynchronous else None

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        """The chunks that one task may take: a few that one worker holds, or else one."""
        if (client := self._client) is None:
            return [[k] for k in range(len(self._bands))]
        holders, threads = client.who_has(), client.nthreads()
        by_worker: dict[str | None, list[int]] = {}
        for k, (_, keys) in enumerate(self._bands):
            workers = set(threads).intersection(*(holders.get(key, ()) for key in keys))
            by_worker.setdefault(min(workers, default=None), []).append(k)
        groups = [[k] for k in by_worker.pop(None, [])]
        for worker, held in by_worker.items():
            count = max(min(threads[worker], len(held)), -(-len(held) // _MOST_TOGETHER))
            groups += [held[first::count] for first in range(count)]
        return groups

    def _add_work(
        self, graph: _Graph, work: Callable[..., Any], shared: Any, own: Sequence[Any] | None
    ) -> list[Any]:
        return [
            graph.add(
                "chimap", partial(_call, work, read, own and own[k]), shared, *map(TaskRef, keys)
            )
            for k, (read, keys) in enumerate(self._bands)
        ]

    def _whole(self, graph: _Graph) -> Any:
        return HighLevelGraph(
            {**self._graph.layers, graph.name: graph.tasks},
            {**self._graph.dependencies, graph.name: set(self._graph.layers)},
        )

    def _compute(self, graph: _Graph, keys: list[Any]) -> Any:
        self._kept, self._kept_bytes = [], 0
        return get_scheduler(collections=self._blocks[:1])(self._whole(graph), keys)

    def _compute_step(self, graph: _Graph, keys: list[Any]) -> list[Any]:
        """Results are released many at a time, as each release delays the next step's messages.

        Within a task, only the client's own `get` frees the worker's thread while it waits.
        """
        if self._client is None or _in_task() or self._kept_bytes > _MOST_KEPT_BYTES:
            return list(self._compute(graph, keys))
        futures = self._client.get(self._whole(graph), keys, sync=False)
        results = list(self._client.gather(futures))
        self._kept.append(futures)
        self._kept_bytes += sizeof(results)
        return results
