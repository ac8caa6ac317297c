"""Fuzzes load: any file gives an InputError or a result that works. Arguments go to libFuzzer.

Random bytes would only fail a checksum, so an input is a list of edits to a file of tests/saved.
"""

import io
import json
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import atheris
import numpy as np

with atheris.instrument_imports(include=["chimap"]):
    import chimap
    import chimap._load

FILES = [dict(np.load(own)) for own in sorted(Path(__file__).parents[1].glob("tests/saved/*.npz"))]
NUMBERS = [0, 1, -1, 2, 7, 2**31, 2**62, 2**70, 0.0, 0.5, -1.0, 1e308, float("nan"), float("inf")]
VALUES = [*NUMBERS, None, True, "", "rows", "joint", "partial", [], [[]], [0, 0], {}, {"a": 1}]


def edit_values(tree: Any, source: Any) -> None:
    while True:
        key = source.PickValueInList(
            list(tree) if isinstance(tree, dict) else list(range(len(tree)))
        )
        if not (
            tree[key] and isinstance(tree[key], (dict, list)) and source.ConsumeIntInRange(0, 7)
        ):
            break
        tree = tree[key]
    if source.ConsumeIntInRange(0, 7) == 7:
        del tree[key]
    else:
        tree[key] = json.loads(json.dumps(source.PickValueInList(VALUES)))


def edited_array(array: np.ndarray, source: Any) -> np.ndarray:
    edits = [
        lambda: array[:0],
        lambda: array[1:],
        lambda: array[..., 1:],
        lambda: array.T,
        lambda: array.ravel(),
        lambda: np.concatenate([array, array]),
        lambda: array.astype(source.PickValueInList(["int64", "float32", "bool", ">f8", "U1"])),
        lambda: np.full_like(array, source.PickValueInList(NUMBERS)),
        lambda: np.where(array == array.flat[0], source.PickValueInList(NUMBERS), array).astype(
            array.dtype
        ),
    ]
    with suppress(ValueError, LookupError, OverflowError, TypeError):
        return source.PickValueInList(edits)()
    return array


def edited_file(source: Any) -> bytes:
    arrays = dict(source.PickValueInList(FILES))
    tree = json.loads(arrays.pop("chimap").tobytes())
    for _ in range(source.ConsumeIntInRange(0, 3)):
        if source.ConsumeBool():
            edit_values(tree, source)
        else:
            name = source.PickValueInList(list(arrays))
            arrays[name] = edited_array(arrays[name], source)
    np.savez(file := io.BytesIO(), chimap=np.frombuffer(json.dumps(tree).encode(), "u1"), **arrays)
    content = bytearray(file.getvalue())
    for _ in range(max(0, source.ConsumeIntInRange(0, 15) - 12)):
        content[source.ConsumeIntInRange(0, len(content) - 1)] = source.ConsumeIntInRange(0, 255)
    return bytes(content)


def use(result: Any) -> None:
    """The calls that take what was loaded into the core."""
    repr(result)
    if isinstance(result, chimap.Constrained):
        chimap.anova(result, n_resamples=3, rng=0)
        use(result.constrained)
    elif isinstance(result, (chimap.Batch, chimap.Transition)):
        for fit in result:
            use(fit)
    elif isinstance(result, chimap.recode.Recoded):
        result.apply({name: [1, None] for name in result.learned})
    elif isinstance(result, chimap.Clusters):
        result.predict(getattr(result.ordination, result.of))
        result.to_frame()
        use(result.ordination)
    elif isinstance(result, chimap.MixedOrdination):
        result.summary()
        row = {"x": 1.0, "soil": "a", "a": 1, "b": 2, "c": 3}
        result.project_rows(row, unknown="ignore")
    elif isinstance(result, chimap.Description):
        result.to_frame()
        result.strongest()
    elif type(result) is chimap.Ordination:
        result.project_rows(np.ones((2, len(result.columns))))
        result.project_columns(np.ones((len(result.rows), 2)))


def load(data: bytes) -> None:
    path = Path(folder, "result.npz")
    path.write_bytes(edited_file(atheris.FuzzedDataProvider(data)))
    with suppress(chimap.InputError, chimap.ConvergenceError):
        use(chimap.load(path))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, load)
        atheris.Fuzz()
