"""Tables in chunks give what they give in memory."""

import gc
import os
import signal
import warnings
from collections import Counter

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from distributed import Client, LocalCluster
from hypothesis import assume, given
from hypothesis import strategies as st

import chimap
from checks import close, same_fit
from chimap import reference
from chimap.estimators import CA
from degenerate import allow_degenerate, expected_ca, expected_nsca, occupied
from memory import far_below_dense
from strategies import count_tables, effort
from tables import SOLVERS, T, answers, counts, sparse_counts


@pytest.fixture(autouse=True)
def _on_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def chunked(table, chunks, storage=np.array):
    return da.from_array(np.asarray(table), chunks).map_blocks(
        storage, meta=storage(np.zeros((1, 1)))
    )


def counted(table, chunks, storage=np.array):
    """The array, and how often each of its blocks has been read."""
    reads = Counter()

    def read(block, block_id=None):
        reads[block_id] += 1
        return storage(block)

    return da.from_array(table, chunks).map_blocks(read, meta=storage(np.zeros((1, 1)))), reads


def edges(size):
    return st.lists(st.integers(0, size), max_size=3).map(
        lambda cuts: tuple(np.diff([0, *sorted(cuts), size]).tolist())
    )


METHODS = [
    *((chimap.ca, expected_ca, {"gamma": gamma}) for gamma in (1, 0, 0.4)),
    *((chimap.nsca, expected_nsca, {"predictor": side}) for side in ("rows", "columns")),
    (chimap.ca, expected_ca, {"subset_rows": [3, 0, 2], "gamma": 0.5}),
    (chimap.ca, expected_ca, {"subset_columns": [3, 1, 2]}),
    (chimap.ca, expected_ca, {"subset_rows": [1, 2], "subset_columns": [0, 2, 3]}),
]


@allow_degenerate
@effort(2)
@given(
    st.data(),
    count_tables.map(lambda table: np.pad(table, [(0, max(0, 4 - n)) for n in table.shape])),
    st.sampled_from(METHODS),
    st.sampled_from([np.array, np.asfortranarray, sp.csr_array, sp.csc_matrix, sp.coo_array]),
    st.sampled_from(SOLVERS),
    st.sampled_from([None, 1, 2]),
)
def test_any_chunks_give_the_references_fit(data, table, method, storage, solver, n_axes):
    ours, theirs, options = method
    for kept, name in zip(occupied(table), ("subset_rows", "subset_columns"), strict=True):
        assume(kept[options.get(name, ...)].any())
    array = chunked(table, tuple(data.draw(edges(size)) for size in table.shape), storage)
    fit, expected = ours(array, n_axes, solver=solver, **options), theirs(table, **options)
    assert fit.n_axes == min(n_axes or 99, expected.n_axes)
    same_fit(fit, expected)


@pytest.mark.parametrize(
    ("options", "passes", "solver"),
    [
        ({}, 2, "gram"),
        ({"gamma": 0}, 2, "gram"),
        ({"gamma": 0.5}, 3, "gram"),
        ({"solver": "svd"}, 2, "svd"),
    ],
)
@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
def test_the_passes_over_the_table(options, passes, solver, storage):
    array, reads = counted(counts(200, 30), (50, 20), storage)
    assert chimap.ca(array, **options).diagnostics.solver == solver
    assert set(reads.values()) == {passes}


def test_a_table_in_tall_blocks_is_never_read_whole(monkeypatch):
    heights, scan = [], chimap._core.scan_chunk
    monkeypatch.setattr("chimap._chunked.blocks._LEAST_BAND", 1)
    monkeypatch.setattr(
        chimap._core,
        "scan_chunk",
        lambda cells, *rest: heights.append(len(cells)) or scan(cells, *rest),
    )
    table = counts(100, 8)
    same_fit(chimap.ca(chunked(table, (100, 2))), reference.ca(table))
    assert heights == [25] * 4


def ill_conditioned_table():
    """Its singular values fall by ten orders of magnitude, and its last column is a copy."""
    rng = np.random.default_rng(0)
    left, right = (np.linalg.qr(rng.normal(size=(size, 6)))[0] for size in (300, 12))
    table = 1e9 * (1 + (left * np.logspace(0, -10, 6)) @ right.T)
    return np.c_[table, table[:, 0]]


def check_accuracy(fit, table, gamma=1.0):
    expected = reference.ca(table, gamma=gamma).singular_values
    assert fit.n_axes == len(expected)
    assert np.abs(fit.singular_values - expected).max() < 1e-10 * expected[0] + 1e-15
    for points in (fit.rows, fit.columns)[not len(fit.rows) :]:
        vectors = points.contribution_coordinates
        close(vectors.T @ vectors, np.eye(fit.n_axes), 1e-8)


@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize("gamma", [1, 0])
def test_small_singular_values_are_kept_and_none_is_invented(storage, gamma, monkeypatch):
    monkeypatch.setattr("chimap._chunked.work._CELLS_AT_ONCE", 1)
    fit = chimap.ca(chunked(ill_conditioned_table(), (120, 13), storage), gamma=gamma)
    check_accuracy(fit, ill_conditioned_table(), gamma)
    assert fit.diagnostics.solver == "svd"
    assert chimap.ca(chunked(np.outer(np.arange(1, 31), [2, 3, 7]), 7, storage)).n_axes == 0


def test_masses_that_span_twelve_orders():
    table = counts(40, 8) * np.logspace(0, -12, 40)[:, None] * np.logspace(0, -12, 8)
    fit, expected = chimap.ca(chunked(table, (7, 8))), chimap.ca(table)
    check_accuracy(fit, table)
    close(fit.columns.principal[:, 0], expected.columns.principal[:, 0], 1e-6)


@pytest.mark.parametrize("solver", ["auto", "lanczos"])
def test_groups_that_span_chunks_and_empty_points_are_found(solver):
    table = np.pad(
        sp.block_diag([sp.coo_array(counts(9, 4, seed)) for seed in range(7)]).toarray(),
        ((0, 3), (1, 0)),
    )
    table = np.random.default_rng(0).permutation(table[:-3]).tolist() + table[-3:].tolist()
    with pytest.warns(chimap.ChimapWarning) as notices:
        fit = chimap.ca(chunked(table, (3, 10), sp.csr_array), 7, solver=solver)
    assert "rows 63, 64, 65 and column 0 are empty" in str(notices[0].message)
    assert "7 disconnected groups" in str(notices[1].message)
    close(fit.singular_values, reference.ca(np.array(table)[:-3, 1:], 7).singular_values)


@pytest.mark.parametrize("shape", [(90, 5), (5, 90)])
@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize(("cell", "message"), [(-1, "negative"), (np.nan, "missing")])
def test_a_bad_cell_has_its_place_in_the_whole_table(shape, storage, cell, message):
    table = counts(*shape)
    table[-2, -1] = cell
    with pytest.raises(
        chimap.InputError, match=f"row {shape[0] - 2}, column {shape[1] - 1}: .*{message}"
    ):
        chimap.ca(chunked(table, (4, 4), storage))


def test_what_no_single_chunk_shows_is_refused():
    table = np.array([[1.0, 5], [1, 5], [-3, 9], [0.5, 1]])
    with pytest.raises(chimap.InputError, match=r"column 0: its cells add up to -0\.5"):
        chimap.ca(chunked(table, 2), allow_negative=True)
    table[3, 0] = 4
    same_fit(chimap.ca(chunked(table, 2), allow_negative=True), reference.ca(table))
    for cells, message in ((0 * T, "every cell is zero"), (1e70 * T, "multiply them")):
        with pytest.raises(chimap.InputError, match=message):
            chimap.ca(chunked(cells, 2))


def test_chunks_of_unknown_size_are_measured():
    array = chunked(np.pad(T, ((0, 3), (0, 0))), 2)
    same_fit(chimap.ca(array[array.sum(axis=1) > 0]), reference.ca(T))


def lazy_counts(rows, columns, chunks):
    """Each block is made when it is read."""
    return da.random.default_rng(0).random((rows, columns), chunks=chunks)


def test_a_fit_does_not_gather_the_table():
    array = lazy_counts(160_000, 400, (2000, 400))
    with far_below_dense(*array.shape):
        chimap.ca(array, 2, threads=2)


def test_other_functions_do_not_gather_the_table():
    array = lazy_counts(160_000, 400, (2000, 400))
    with far_below_dense(*array.shape):
        for function in (chimap.distances, chimap.jca, chimap.Table, CA().fit):
            with pytest.raises(chimap.InputError, match=r"compute\(\) it first"):
                function(array)


def survey_frame():
    """Sorted, so that each partition has levels that the others lack."""
    codes = answers(120, 4)
    frame = pd.DataFrame(
        {"a": codes[:, 0], "b": [f"b{k}" for k in codes[:, 1]], "c": codes[:, 2] / 2}
    )
    frame["d"] = pd.Categorical.from_codes(codes[:, 3], list("zyxwvu"))
    frame.loc[5:12, "c"] = np.nan
    return frame.assign(w=np.arange(120) % 7 + 0.5).sort_values(["b", "a"], ignore_index=True)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"inertia": "burt", "weights": "w"},
        {"inertia": "benzecri"},
        {"inertia": "greenacre", "missing": "exclude"},
        {"exclude": {"d": ["y", "x"]}, "weights": "w"},
    ],
    ids=str,
)
def test_a_survey_whose_partitions_differ_in_their_levels(options, solver):
    frame = survey_frame()
    parts = dd.from_pandas(frame, 6)
    fit, expected = (
        chimap.mca(
            own[list("abcd")],
            3,
            solver=solver,
            **options | ({"weights": own.w} if "weights" in options else {}),
        )
        for own in (parts[parts.b != "b2"], frame[frame.b != "b2"])
    )
    same_fit(fit, expected)
    close(fit.eta2, expected.eta2, 1e-7)
    assert (fit.rows.labels, fit.columns.labels) == (expected.rows.labels, expected.columns.labels)
    close(
        fit.project_rows(frame.loc[list(fit.rows.labels)]).principal, expected.rows.principal, 1e-6
    )


def test_a_survey_takes_two_passes_and_gives_the_references_inertias():
    codes, reads = answers(90, 3), []
    parts = dd.from_pandas(pd.DataFrame(codes), 3)
    fit = chimap.mca(parts.map_partitions(lambda own: reads.append(1) or own, meta=parts._meta))
    close(fit.inertias, reference.mca(codes)[1])
    assert len(reads) == 2 * 3


def test_a_survey_with_too_many_categories_for_a_matrix(monkeypatch):
    for module in ("operator", "surveys"):
        monkeypatch.setattr(f"chimap._chunked.{module}.MOST_REDUCED", 11)
    frame = survey_frame()[list("abcd")]
    fit = chimap.mca(dd.from_pandas(frame, 9), 2)
    same_fit(fit, chimap.mca(frame, 2))
    assert fit.diagnostics.solver == "lanczos"


def test_a_missing_answer_has_its_place():
    with pytest.raises(chimap.InputError, match=r"partition \d: question 'c' is missing in row"):
        chimap.mca(dd.from_pandas(survey_frame(), 4), missing="raise")


@pytest.mark.parametrize("storage", [np.array, sp.csr_array, sp.csc_array])
@pytest.mark.parametrize("gamma", [1, 0])
def test_a_stream_has_the_axes_of_all_its_rows_so_far(storage, gamma):
    table, model = counts(40, 7), CA(None, gamma=gamma)
    for start, end in ((0, 1), (1, 4), (4, 25), (25, 40)):
        model.partial_fit(storage(table[start:end]))
        expected = reference.ca(table[:end], gamma=gamma)
        close(model.inertias_, expected.inertias)
    close(model.transform(storage(table)), expected.rows.principal)
    close(model.result_.columns.cos2, expected.columns.cos2)
    close(model.total_inertia_, expected.total_inertia)


def test_a_stream_does_not_keep_its_rows():
    model, part = CA(), counts(4000, 50)
    with far_below_dense(200 * len(part), 50):
        for _ in range(200):
            model.partial_fit(part)
    close(model.inertias_, reference.ca(part, 2).inertias)


def test_a_stream_keeps_small_singular_values(tmp_path):
    model = CA(None)
    for part in np.split(ill_conditioned_table(), 30):
        model.partial_fit(part)
    check_accuracy(model.result_, ill_conditioned_table())
    assert model._stream._summary.spread.matrix.shape == (13, 13)
    model.result_.save(tmp_path / "fit.npz")
    close(
        chimap.load(tmp_path / "fit.npz").project_rows(ill_conditioned_table()).principal,
        model.transform(ill_conditioned_table()),
    )
    assert "Columns" in model.result_.summary()
    assert len(model.result_.plot().texts) == 13


def test_a_stream_refuses_what_it_cannot_do():
    with pytest.raises(chimap.InputError, match="0 or 1"):
        CA(gamma=0.5).partial_fit(T)
    model = CA().partial_fit(T)
    with pytest.raises(chimap.InputError, match="row 5, column 0: the cell is negative"):
        model.partial_fit([[1, 1, 1], [-1, 1, 1]])
    close(model.inertias_, reference.ca(T).inertias)
    for call in (model.result_.reconstruct, lambda: model.result_.project_columns(T)):
        with pytest.raises(chimap.InputError, match="partial_fit does not keep"):
            call()
    with pytest.warns(chimap.ChimapWarning, match="starts afresh"):
        CA().fit(T).partial_fit(T)


@pytest.mark.parametrize("fit", [chimap.ca, CA().fit, CA().partial_fit])
def test_a_memory_mapped_table_is_read_in_place(tmp_path, fit, monkeypatch):
    np.save(tmp_path / "t.npy", counts(50, 9).astype(np.float32))
    table, seen = np.load(tmp_path / "t.npy", mmap_mode="r"), []
    for name in ("fit", "scan_chunk"):
        real = getattr(chimap._core, name)
        monkeypatch.setattr(
            chimap._core,
            name,
            lambda cells, *rest, real=real: seen.append(cells) or real(cells, *rest),
        )
    fit(table)
    assert [np.shares_memory(cells, table) for cells in seen] == [True]


@pytest.fixture
def cluster(_on_this_thread):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Dask's own, as of the sockets that a dead worker leaves.
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **options) as own,
            Client(own) as client,
        ):
            yield client
            client.wait_for_workers(2, timeout=60)
        del own, client
        gc.collect()


@pytest.mark.slow
def test_a_cluster_fits_a_wide_sparse_table_and_a_survey(cluster):
    table = sp.csr_matrix(sparse_counts(9000, 4500, 12))  # Older Dask cannot join sparse arrays.
    parts = [dask.delayed(table[k : k + 3000]) for k in range(0, 9000, 3000)]
    frame = survey_frame()[list("abcd")]
    array = da.concatenate(
        [da.from_delayed(own, (3000, 4500), meta=table[:0]) for own in parts]
    ).persist()
    fit, survey = chimap.ca(array, 2), chimap.mca(dd.from_pandas(frame, 3))
    with pytest.raises(chimap.InputError, match="row 3, column 1"):
        chimap.ca(chunked(T - 5 * (np.arange(12).reshape(4, 3) == 10), 2))
    assert fit.diagnostics.solver == "lanczos"
    same_fit(fit, chimap.ca(table, 2))
    same_fit(survey, chimap.mca(frame))


@pytest.mark.slow
def test_a_cluster_restores_a_shuffled_survey_and_refuses_a_random_table(cluster):
    frame = survey_frame()
    parts = dd.from_pandas(frame, 4).shuffle("a")
    parts = parts.map_partitions(lambda own: own.sample(frac=1), meta=parts._meta)
    fit = chimap.mca(parts[list("abd")], 1, weights=parts.w)
    indicator = pd.get_dummies(frame[list("abd")].astype(str)).to_numpy(float)
    expected = reference.ca(indicator * frame[["w"]].to_numpy(), 1).rows.principal
    close(abs(fit.rows.principal), abs(expected[list(fit.rows.labels)]))
    noisy = chunked(T, (2, 3)).map_blocks(lambda own: own + np.random.default_rng().random())
    with pytest.raises(chimap.InputError, match=r"chunk \(\d, 0\).* changed between two passes"):
        chimap.ca(noisy)


def test_a_persisted_sparse_table_is_iterated_on(cluster):
    table = sparse_counts(3000, 1200, 12).tocsr()
    array = chunked(table.toarray(), (250, -1), sp.csr_array)
    assert chimap.ca(array, 2).diagnostics.solver == "gram"
    array = array.persist()
    for options in ({}, {"gamma": 0.5, "subset_columns": slice(5, None)}):
        fit = chimap.ca(array, 2, **options)
        assert fit.diagnostics.solver == "lanczos"
        same_fit(fit, chimap.ca(table, 2, **options))


def test_chunks_that_stay_in_memory_are_tiled_once_and_only_for_the_fit(monkeypatch):
    made, kind = [], chimap._core.TiledChunk
    monkeypatch.setattr(chimap._core, "TiledChunk", lambda: made.append(1) or kind())
    table = counts(90, 40)
    array = chunked(table, (30, -1), sp.csr_array)
    for own, tilings in ((array, 0), (array.persist(), 3)):
        same_fit(chimap.ca(own, 2, solver="lanczos"), reference.ca(table))
        assert len(made) == tilings
    assert set(chimap._chunked.tiles._known.values()) == {None}


@pytest.mark.parametrize("fatal_read", [0, 1])
def test_a_worker_that_is_killed_in_either_pass_changes_nothing(cluster, tmp_path, fatal_read):
    table, workers = counts(400, 10), set(cluster.run(os.getpid).values())

    def read(block, block_id=None):
        """One of this test's own workers ends itself, once, while it has a chunk in hand."""
        if block_id == (5, 0):
            reads = len(list(tmp_path.iterdir()))
            (tmp_path / str(reads)).write_text(str(os.getpid()))
            if reads == fatal_read and os.getpid() in workers:
                os.kill(os.getpid(), signal.SIGKILL)
        return block

    fit = chimap.ca(da.from_array(table, (50, 10)).map_blocks(read, meta=table[:0]))
    same_fit(fit, reference.ca(table))
    assert int((tmp_path / str(fatal_read)).read_text()) in workers - set(
        cluster.run(os.getpid).values()
    )
