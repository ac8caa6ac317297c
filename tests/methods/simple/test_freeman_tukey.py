"""Freeman-Tukey CA against the dense formula: in memory, in chunks and on the command line."""

import json

import dask
import dask.array as da
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import chimap
from checks import close, same_fit, same_space
from chimap import ChimapWarning, InputError, ca_freeman_tukey, reference
from degenerate import allow_degenerate, notices, occupied, padded_fit, trimmed
from memory import far_below_dense, memory_below
from strategies import count_tables, effort, seeds, tables, ways
from tables import SOLVERS, STORAGES, T, counts, labelled, sparse_counts

pytestmark = allow_degenerate
allow_fractions = pytest.mark.filterwarnings("ignore:.*not a whole number:chimap.ChimapWarning")
LAYOUTS = [np.array, np.asfortranarray, sp.csr_array, sp.csc_array]


@pytest.fixture(autouse=True)
def _on_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def expected(table):
    return padded_fit(reference.ca_freeman_tukey(trimmed(table)), *occupied(table))


def chunked(table, chunks, storage=sp.csr_array):
    return da.from_array(table, chunks).map_blocks(storage, meta=storage(np.zeros((1, 1))))


def cells(rows, columns, row_orders, column_orders=3.0, depth=100.0, seed=0):
    """Counts of four types, whose expected totals span so many orders of magnitude."""
    rng = np.random.default_rng(seed)
    totals = depth * 10 ** rng.permutation(np.linspace(0, row_orders, rows))
    shares = 10 ** rng.uniform(0, column_orders, columns) * rng.lognormal(0, 0.7, (4, columns))
    shares /= shares.sum(axis=1, keepdims=True)
    return trimmed(rng.poisson(totals[:, None] * shares[rng.integers(4, size=rows)]).astype(float))


def meets_the_accuracy_limits(fit, table):
    S = reference.freeman_tukey_residuals(table)
    sigma = np.linalg.svd(S, compute_uv=False)
    assert np.abs(fit.singular_values - sigma[: fit.n_axes]).max() <= 1e-10 * sigma[0] + 4e-15
    U, V = fit.rows.contribution_coordinates, fit.columns.contribution_coordinates
    for vectors in (U, V):
        close(vectors.T @ vectors, np.eye(fit.n_axes), 1e-8)
    residuals = np.linalg.norm(S.T @ (S @ V) - V * fit.inertias, axis=0)
    assert residuals.max() <= 1e-8 * sigma[0] ** 2 + 4e-15 * sigma[0]
    for points, squares in ((fit.rows, (S**2).sum(axis=1)), (fit.columns, (S**2).sum(axis=0))):
        distances = np.sqrt(squares / points.masses)
        np.testing.assert_allclose(points.distances, distances, rtol=1e-10, atol=1e-14)


@pytest.mark.parametrize("storage", LAYOUTS)
def test_dune_has_the_singular_values_of_corral(read, storage):
    dune = read("reference/dune.csv").to_numpy()
    for fit in (ca_freeman_tukey(storage(dune), 4), reference.ca_freeman_tukey(dune, 4)):
        close(fit.singular_values, [0.6328302, 0.5016639, 0.3552076, 0.3394041], 5e-8)


def test_the_blood_cells_have_the_axes_of_the_dense_formula(data):
    table = sp.csr_array(sp.load_npz(data / "large" / "pbmc.npz"))[::8]
    table = table[:, np.flatnonzero(table.sum(axis=0))]
    meets_the_accuracy_limits(ca_freeman_tukey(table, 30, solver="lanczos"), table.toarray())


@allow_fractions
@given(tables, ways, st.none() | st.integers(1, 4))
def test_it_equals_the_reference(table, way, n_axes):
    fit, wanted = way.fit(table, n_axes, method=ca_freeman_tukey), expected(table)
    assert fit.n_axes == min(wanted.n_axes, n_axes or wanted.n_axes)
    same_fit(fit, wanted)


@effort(0.5)
@given(count_tables, ways)
def test_it_places_its_own_points(table, way):
    fit = way.fit(table, method=ca_freeman_tukey)
    for new, own in (
        (fit.project_rows(way.store(table)), fit.rows),
        (fit.project_columns(way.store(table)), fit.columns),
    ):
        close(new.principal, own.principal, 1e-7)
        close(new.distances, own.distances, 1e-11)


@effort(0.5)
@given(count_tables, ways)
def test_transposing_the_table_swaps_the_sides(table, way):
    fit, other = (way.fit(own, method=ca_freeman_tukey) for own in (table, table.T))
    close(other.singular_values, fit.singular_values, 1e-11)
    same_space(other.columns.principal, fit.rows.principal)


@effort(0.3)
@given(seeds, st.floats(0, 7), st.floats(0, 7), st.floats(0, 4), ways)
def test_the_low_rank_term_is_exact_for_any_spread_of_the_margins(seed, down, across, depth, way):
    table = cells(130, 90, down, across, 10**depth, seed)
    same_fit(way.fit(table, method=ca_freeman_tukey), expected(table))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("storage", [np.array, sp.csr_array, sp.csc_array])
@pytest.mark.parametrize(
    "table",
    [
        lambda: cells(900, 400, 5, 5, depth=10),
        lambda: cells(900, 400, 5, 1, depth=3).T,
        lambda: cells(500, 300, 12, 12, depth=3),
        lambda: (
            np.random.default_rng(0)
            .poisson(1e11 * np.outer(*np.random.default_rng(1).uniform(1, 50, (2, 150))))
            .astype(float)
        ),
    ],
    ids=["five orders", "wide", "twelve orders", "nearly independent"],
)
def test_each_solver_meets_the_accuracy_limits(table, storage, solver):
    table = table()
    fit = ca_freeman_tukey(storage(table), 8, solver=solver)
    assert fit.n_axes == 8
    meets_the_accuracy_limits(fit, table)


@pytest.mark.parametrize("largest", [1, 255, 256, 65_535, 65_536])
@pytest.mark.parametrize("storage", [sp.csr_array, sp.csc_array])
def test_counts_at_the_ends_of_the_lookup_table(largest, storage, isa):
    table = np.minimum(counts(60, 45), largest)
    table[7, 9] = largest
    same_fit(ca_freeman_tukey(storage(table), 3, solver="lanczos"), expected(table))


def test_a_few_full_lines_of_large_counts_keep_the_digits_of_their_inertia():
    table = sparse_counts(700, 300, 12).toarray()
    table[:, [5, 200]] = 3e9, 1e9
    table[[3, 4, 5, 400]] = np.round(table.mean(axis=0))
    meets_the_accuracy_limits(ca_freeman_tukey(sp.csr_array(table), 3), table)


@pytest.mark.parametrize("storage", LAYOUTS)
def test_the_gram_matrix_of_a_tall_table_with_empty_lines(storage):
    table = np.insert(np.insert(sparse_counts(6000, 330, 9).toarray(), 17, 0, 0), 40, 0, 1)
    fit = ca_freeman_tukey(storage(table), 5, solver="gram")
    assert fit.diagnostics.solver == "gram"
    same_fit(fit, expected(table))


@pytest.mark.parametrize("unit", [1.0, 0.37])
@allow_fractions
def test_a_tolerance_is_met_in_single_precision(unit):
    table = sparse_counts(3000, 900, 40) * unit
    fit = ca_freeman_tukey(table, 4, solver="lanczos", tolerance=1e-4)
    S, V = reference.freeman_tukey_residuals(table.toarray()), fit.columns.contribution_coordinates
    residual = np.linalg.norm(S.T @ (S @ V) - V * fit.inertias, axis=0).max() / fit.inertias[0]
    assert 1e-8 < residual < 1e-4
    close(fit.diagnostics.residual, residual, 1e-10)


def test_a_sparse_table_stays_sparse_in_the_fit_its_figures_and_a_projection():
    table = sparse_counts(40_000, 5_000, 10)
    with far_below_dense(*table.shape):
        fit = ca_freeman_tukey(table, 2)
        assert 0 < fit.rows.cos2.max() <= 1
        close(fit.columns.contributions.sum(axis=0), [1, 1])
        close(fit.project_rows(table).principal, fit.rows.principal, 1e-7)


def test_a_fit_of_float32_counts_needs_less_than_their_size_again():
    table = sparse_counts(20_000, 6_000, 500).astype(np.float32)
    table.data[0] = 1000
    with memory_below(8 * table.nnz):
        ca_freeman_tukey(table, 2, threads=2)


def test_a_dense_table_of_mostly_zeros_gets_no_dense_copy():
    table = sparse_counts(10_000, 4_000, 10)
    dense = table.astype(np.uint8).toarray()
    with far_below_dense(*table.shape):
        fit = ca_freeman_tukey(dense, 2)
    close(fit.rows.principal, ca_freeman_tukey(table, 2).rows.principal, 1e-7)


@pytest.mark.parametrize("storage", LAYOUTS)
def test_new_rows_are_placed_by_their_own_totals_and_the_fitted_columns(storage):
    table = cells(300, 80, 1)
    new = np.vstack([table[:150] * 1000, np.ceil(table[150:] / 30)])
    S = reference.freeman_tukey_residuals(table, new)
    S /= np.sqrt(new.sum(axis=1) / table.sum())[:, None]
    fit = ca_freeman_tukey(chimap.Table(table, None, map(str, range(80))), 3)
    points = fit.project_rows(chimap.Table(storage(new[:, ::-1]), None, map(str, range(80)[::-1])))
    close(points.principal, S @ expected(table).columns.contribution_coordinates[:, :3], 1e-7)
    close(points.distances, np.linalg.norm(S, axis=1), 1e-11)


def test_new_counts_in_an_empty_column_are_left_out():
    fit = ca_freeman_tukey(np.c_[T, np.zeros(4)])
    with pytest.warns(ChimapWarning, match="new counts in column 3 were left out"):
        close(fit.project_rows(np.c_[T, np.ones(4)]).principal, expected(T).rows.principal)


@effort(0.3)
@given(
    count_tables,
    st.tuples(*[st.integers(3, 30)] * 2),
    st.sampled_from(LAYOUTS),
    st.sampled_from(SOLVERS),
)
def test_chunks_give_the_reference(table, chunks, storage, solver):
    chunks = tuple(max(own, size // 3) for own, size in zip(chunks, table.shape, strict=True))
    fit = ca_freeman_tukey(chunked(table, chunks, storage), 3, solver=solver)
    same_fit(fit, expected(table))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize("persisted", [False, True])
def test_chunks_whose_totals_span_five_orders_meet_the_accuracy_limits(storage, solver, persisted):
    table = cells(1500, 300, 5, 4, depth=3)
    table = table[np.argsort(table.sum(axis=1))]
    array = chunked(table, (400, -1), storage)
    fit = ca_freeman_tukey(array.persist() if persisted else array, 5, solver=solver)
    meets_the_accuracy_limits(fit, table)


@pytest.mark.parametrize(
    "store",
    [
        *STORAGES.values(),
        lambda table: chunked(table, 2),
        lambda table: chunked(table, 2, np.array),
    ],
)
@pytest.mark.parametrize("wide", [False, True])
def test_a_fraction_gets_one_warning_with_its_place(store, wide):
    table = counts(4, 7) if wide else counts(7, 4)
    table[3, 2] = 2.5
    with notices() as texts:
        fit = ca_freeman_tukey(store(table))
    same_fit(fit, expected(table))
    assert len(texts) == 1
    assert texts[0].startswith("row 3, column 2: the cell is 2.5, not a whole number; Freeman")


def test_a_fraction_is_found_anywhere_in_a_large_table_and_among_new_rows():
    table = sparse_counts(3000, 400, 60)
    fit = ca_freeman_tukey(table, 2)
    table.data[-1] = 0.5
    for own in (table, table.toarray()):
        for call in (fit.project_rows, lambda cells: ca_freeman_tukey(cells, 2)):
            with pytest.warns(ChimapWarning, match=f"^row 2999, column {table.indices[-1]}: "):
                call(own)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ca_freeman_tukey(labelled(-T)), r"^row 'r0', column 'a': .*counts cannot be$"),
        (
            lambda: ca_freeman_tukey(chunked(T - 9 * (T == 7), 2)),
            r"^row 1, column 1: .*counts cannot be$",
        ),
        (lambda: ca_freeman_tukey(T).project_rows(-T), r"^row 0, column 0: .*counts cannot be$"),
        (lambda: ca_freeman_tukey(np.pad([[np.nan]], 300)), "^row 300, column 300: .* missing"),
        (lambda: ca_freeman_tukey(np.zeros((400, 400))), "every cell is zero"),
        (lambda: ca_freeman_tukey(T * 1e100), "depend on the unit"),
        (lambda: ca_freeman_tukey(sp.csr_array(T * 1e-100)), "depend on the unit"),
        (lambda: ca_freeman_tukey(T * [1, 0, 1], empty="raise"), "^column 1: it is empty"),
        (lambda: ca_freeman_tukey(T).reconstruct(), "Freeman-Tukey residuals cannot be undone"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_command_line_runs_names_and_saves_it(run, tmp_path):
    table = counts(9, 6)
    labelled(table).to_csv(path := tmp_path / "t.csv")
    command = "ca", path, "--supplementary-rows", "r8", "--freeman-tukey"
    assert "of Freeman-Tukey residuals" in run(*command, "--save", tmp_path / "fit.npz")[1]
    found = json.loads(run(*command, "--json")[1])
    close(found["rows"]["principal"], expected(table[:8]).rows.principal)
    new = chimap.load(tmp_path / "fit.npz").project_rows(table[8:])
    close(found["supplementary_rows"]["principal"], new.principal)
    status, _, errors = run(*command, "--raw")
    assert (status, "does not go with" in errors) == (1, True)
