"""One pass over the chunks, as a Dask graph. Dask's scheduler does all the rest."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from functools import partial
from operator import getitem
from typing import Any

from dask.base import get_scheduler
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, List, Task, TaskRef

_FAN_IN = 4


def _call(
    work: Callable[..., Any], read: Callable[..., Any], own: Any, shared: Any, *blocks: Any
) -> Any:
    return work(read(*blocks), shared, own)


def _read_then(read: Callable[..., Any], step: Callable[[Any], Any], *blocks: Any) -> Any:
    return step(read(*blocks))


class Bands:
    """The chunks of a table. Each is read(*some tasks' results), and is read anew in each pass.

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
    ) -> tuple[list[Any], Any]:
        """work(chunk, shared, own[k]) gives a pair: a part to list, and one to combine."""
        name, tasks = uuid.uuid4().hex, dict(self._tasks)
        common = f"shared-{name}"
        tasks[common] = DataNode(common, shared)  # It goes to each worker only once.

        def add(key: Any, function: Callable[..., Any], *arguments: Any) -> Any:
            tasks[key] = Task(key, function, *arguments)
            return key

        listed, level = [], []
        for k, (read, keys) in enumerate(self._bands):
            call = partial(_call, work, read, own and own[k])
            pair = TaskRef(add((f"chimap-{name}", k), call, *map(TaskRef, [common, *keys])))
            listed.append(add((f"rows-{name}", k), getitem, pair, 0))
            level.append(add((f"columns-{name}", k), getitem, pair, 1))
        while len(level) > 1:
            groups = [level[k : k + _FAN_IN] for k in range(0, len(level), _FAN_IN)]
            level = [
                add((f"combine-{name}", len(tasks)), combine, List(*map(TaskRef, group)))
                for group in groups
            ]
        graph = HighLevelGraph(
            {**self._graph.layers, name: tasks},
            {**self._graph.dependencies, name: set(self._graph.layers)},
        )
        *rows, columns = get_scheduler(collections=self._blocks[:1])(graph, [*listed, *level])
        return rows, columns
