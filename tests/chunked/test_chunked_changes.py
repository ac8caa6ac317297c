"""A chunk that differs between passes gives the right answer, or is refused by name."""

import itertools
import uuid
import warnings
from collections import Counter

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import chimap
from checks import close, close_up_to_sign, same_fit
from chimap import InputError, reference
from tables import answers, counts


@pytest.fixture(autouse=True)
def _on_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def changing(table, chunks, change, when, storage=np.array):
    """Block (1, 1), or the nearest, is changed in pass `when` alone. Also counts the passes."""
    array, reads = da.from_array(table, chunks), Counter()
    target = tuple(min(1, count - 1) for count in array.numblocks)

    def read(block, block_id=None):
        reads[block_id] += 1
        return storage(change(block) if (block_id, reads[block_id]) == (target, when) else block)

    return array.map_blocks(read, meta=storage(np.zeros((1, 1)))), reads


def with_the_same_margins(block):
    block = block.copy()
    block[:2, :2] += [[1, -1], [-1, 1]]
    return block


CHANGES = {
    "same margins": with_the_same_margins,
    "last bit": lambda block: np.nextafter(block, np.inf),
    "row order": lambda block: block[::-1],
    "column order": lambda block: block[:, ::-1],
    "missing": lambda block: block * np.nan,
    "fewer rows": lambda block: block[1:],
    "fewer columns": lambda block: block[:, 1:],
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    ("shape", "chunks", "name"),
    [
        ((30, 8), (10, 8), r"chunk \(1, 0\)"),
        ((8, 30), (8, 10), r"chunk \(0, 1\)"),
        ((30, 8), (10, 4), r"\(1, 1\)"),
    ],
    ids=["tall", "wide", "grid"],
)
def test_a_changed_chunk_of_an_array_is_named(shape, chunks, name, storage, change):
    array = changing(counts(*shape) + 1, chunks, CHANGES[change], 2, storage)[0]
    with pytest.raises(InputError, match=f"{name}.* changed between two passes.*persist"):
        chimap.ca(array)


@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    "options", [{"solver": "lanczos"}, {"gamma": 0.5}, {"subset_rows": slice(50)}], ids=str
)
def test_every_pass_is_checked(options, storage, monkeypatch):
    monkeypatch.setattr("chimap._chunked.blocks._LEAST_BAND", 1)
    table = counts(60, 24) + 1
    array, reads = changing(table, (30, 12), None, 0, storage)
    chimap.ca(array, 2, **options)
    assert reads[1, 1] > 2
    for when in range(1, reads[1, 1] + 1):
        array = changing(table, (30, 12), with_the_same_margins, when, storage)[0]
        with pytest.raises(InputError, match=r"\(1, 0\) to \(1, 1\), with rows 30 to 59, changed"):
            chimap.ca(array, 2, **options)


def test_a_persisted_chunk_that_is_changed_in_place_is_noticed():
    def grow(block):
        block.data[0] += 1
        return block

    meta = sp.csr_array((1, 1))
    held = da.from_array(counts(90, 40), (30, -1)).map_blocks(sp.csr_array, meta=meta).persist()
    with pytest.raises(InputError, match="changed between two passes"):
        chimap.ca(held.map_blocks(grow, meta=meta), 2, solver="lanczos")


def test_a_persisted_array_is_checked_in_its_last_pass_alone(monkeypatch):
    taken, fingerprint = [], chimap._core.fingerprint

    def spoil_later(cells):
        taken.append(fingerprint(cells))
        cells[0, 0] += spoilt
        return taken[-1]

    monkeypatch.setattr(chimap._core, "fingerprint", spoil_later)
    array, spoilt = (da.from_array(counts(90, 40), (30, -1)) + 1).persist(), 0
    same_fit(chimap.ca(array, 2, solver="lanczos"), reference.ca(counts(90, 40) + 1))
    assert len(taken) == 2 * 3
    spoilt = 1
    with pytest.raises(InputError, match="changed between two passes"):
        chimap.ca(array, 2, solver="lanczos")


@pytest.mark.parametrize("shape", [(30, 8), (8, 30)])
def test_the_same_cells_in_another_storage_are_no_change(shape):
    """A chunk that moves between workers may be laid out anew."""
    table, kinds = counts(*shape), [np.array, np.asfortranarray, sp.csc_array, np.float32, np.int16]
    for first, second in itertools.combinations(kinds, 2):
        stores = iter([first, second])
        block = dask.delayed(lambda stores=(stores,): next(stores[0])(table))()
        same_fit(chimap.ca(da.from_delayed(block, shape, float)), reference.ca(table))


def test_chunks_whose_declared_sizes_are_wrong_are_measured():
    table = counts(30, 8)
    array = da.from_array(table, (10, 8)).map_blocks(lambda block: block[1:], dtype=float)
    same_fit(chimap.ca(array), reference.ca(np.delete(table, [0, 10, 20], axis=0)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda block: block[:, 1:], r"chunk \(1, 0\) has the shape \(10, 7\)"),
        (np.ravel, r"chunk \(1, 0\): expected a 2-D table"),
        (lambda block: block.astype(str), r"chunk \(1, 0\): row 0, column 0: the cell is text"),
    ],
)
def test_a_chunk_that_does_not_fit_its_array_is_named(change, message):
    array = da.from_array(counts(30, 8), (10, 8)).map_blocks(
        lambda block, block_id=None: change(block) if block_id[0] == 1 else block,
        meta=np.zeros((0, 0)),
    )
    with pytest.raises(InputError, match=message):
        chimap.ca(array)


QUESTIONS = list("abc")
SURVEY = pd.DataFrame(answers(120, 3), columns=QUESTIONS).assign(
    w=np.arange(120) % 7 + 1, id=range(120)
)


class Ticks:
    """Dask pickles a task's function to name it, and from Python 3.14 `count` cannot be pickled."""

    def __init__(self, start=0):
        self.last = start - 1

    def __next__(self):
        self.last += 1
        return self.last


def shuffled(frame, seed=0):
    """Each partition has another row order each time that it is computed."""
    seeds = Ticks(seed)
    return dd.from_pandas(frame, 4, sort=False).map_partitions(
        lambda own: own.sample(frac=1, random_state=next(seeds)), meta=frame
    )


def principal(weighted):
    """The respondents' coordinates on two axes, from the indicator matrix."""
    indicator = pd.get_dummies(SURVEY[QUESTIONS].astype(str)).to_numpy(float)
    weights = SURVEY[["w"]].to_numpy() if weighted else 1
    return reference.ca(indicator * weights, 2).rows.principal


@pytest.mark.parametrize("solver", ["auto", "svd", "lanczos"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "step",
    [
        lambda parts: parts,
        lambda parts: parts.shuffle("a"),
        lambda parts: parts.merge(SURVEY[["id"]], on="id").set_index("id"),
    ],
    ids=["sample", "shuffle", "merge and set_index"],
)
def test_respondents_keep_their_coordinates_in_any_row_order(step, weighted, solver):
    parts = step(shuffled(SURVEY))
    fit = chimap.mca(parts[QUESTIONS], 2, weights=parts.w if weighted else None, solver=solver)
    close_up_to_sign(fit.rows.principal, principal(weighted)[list(fit.rows.labels)], 1e-7)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([f"r{k}" for k in range(120)]),
        pd.Index([(k, "r") for k in range(120)], tupleize_cols=False),
        pd.date_range("2020", periods=120),
        pd.CategoricalIndex(range(120)),
    ],
    ids=["text", "tuples", "dates", "categories"],
)
def test_any_index_identifies_the_rows(index):
    with dask.config.set({"dataframe.convert-string": False}):
        fit = chimap.mca(shuffled(SURVEY[QUESTIONS].set_axis(index)), 2)
    order = index.get_indexer(pd.Index(fit.rows.labels, tupleize_cols=False))
    close_up_to_sign(fit.rows.principal, principal(False)[order])


def test_products_with_the_rows_are_put_in_each_pass_order():
    """The eta squared of a subset takes the rows' coordinates back to the partitions."""
    fit = chimap.mca(shuffled(SURVEY)[QUESTIONS], 2, exclude=[("a", 1)])
    scores = pd.DataFrame(fit.rows.standard, fit.rows.labels).sort_index()
    expected = [(scores.groupby(SURVEY[q]).transform("mean") ** 2).mean() for q in QUESTIONS]
    close(fit.eta2, expected)


def test_weights_stay_with_their_rows_where_labels_repeat():
    parts = shuffled(SURVEY.set_axis(np.arange(120) // 10))
    with pytest.warns(chimap.ChimapWarning, match="partitions 0, 1, 2, 3 .* repeat.* persist"):
        fit = chimap.mca(parts[QUESTIONS], 2, weights=parts.w)
    ours = np.abs(fit.rows.principal[:, 0]) * fit.rows.masses
    theirs = np.abs(principal(True)[:, 0]) * SURVEY.w / SURVEY.w.sum()
    close(np.sort(ours), np.sort(theirs))


def test_repeated_labels_in_a_steady_order_are_no_cause_for_a_warning():
    parts = dd.from_pandas(SURVEY, 4).reset_index(drop=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = chimap.mca(parts[QUESTIONS], 2, weights=parts.w)
    close_up_to_sign(fit.rows.principal, principal(True))


def test_weights_in_another_order_are_matched_by_label():
    fit = chimap.mca(shuffled(SURVEY[QUESTIONS]), 2, weights=shuffled(SURVEY, 99).w)
    close_up_to_sign(fit.rows.principal, principal(True)[list(fit.rows.labels)])


def test_rows_that_a_merge_numbers_in_another_order_are_refused_until_persisted():
    parts = shuffled(SURVEY).merge(SURVEY[["id"]], on="id")
    with pytest.raises(InputError, match=r"partition \d changed.*merge.*persist.*set_index"):
        chimap.mca(parts[QUESTIONS])
    parts = parts.persist()
    fit = chimap.mca(parts[QUESTIONS], 2, weights=parts.w)
    close_up_to_sign(fit.rows.principal, principal(True)[parts.id.compute()])


@pytest.mark.parametrize("solver", ["auto", "lanczos"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda own: own.assign(a=own.a.to_numpy()[::-1]), "other answers"),
        (lambda own: own.assign(w=own.w + 1), "or weights"),
        (lambda own: own.assign(a=99), "a new answer, 99"),
        (lambda own: own.set_axis(own.index + 1), "row labels"),
        (lambda own: own[1:], "from 30 rows to 29"),
        (lambda own: own[:0], "from 30 rows to 0"),
    ],
)
def test_a_changed_partition_is_named(change, message, solver):
    first = uuid.uuid4().int  # Dask would reuse an earlier test's equal function, and its count.
    reads = Ticks(first)
    parts = dd.from_pandas(SURVEY, 4).map_partitions(
        lambda own: change(own) if own.index[0] == 60 and next(reads) == first + 1 else own,
        meta=SURVEY,
    )
    with pytest.raises(InputError, match=f"partition 2 changed.*{message}.*persist"):
        chimap.mca(parts[QUESTIONS], 2, weights=parts.w, solver=solver)


def test_a_partition_is_read_by_the_names_of_its_columns():
    def parts(names):
        return dd.from_pandas(SURVEY[QUESTIONS], 4).map_partitions(
            lambda own: own[names] if own.index[0] == 60 else own,
            meta=SURVEY[QUESTIONS],
            enforce_metadata=False,
        )

    close_up_to_sign(chimap.mca(parts(list("cab")), 2).rows.principal, principal(False))
    with pytest.raises(InputError, match=r"partition 2: its columns are \['a', 'b'\]"):
        chimap.mca(parts(list("ab")))
