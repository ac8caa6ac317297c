"""Power CA and log-ratio analysis: their identities, projections, refusals and saved forms."""

import json

import dask.array as da
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import chimap
from checks import close, same_fit, same_space
from chimap import InputError, reference
from degenerate import allow_degenerate, expected_ca, occupied
from memory import far_below_dense
from strategies import count_tables, effort, gammas, seeds, ways
from tables import T, counts, labelled, sparse_counts

pytestmark = allow_degenerate
powers = st.sampled_from([0.25, 0.5, 2.0]) | st.floats(0.05, 2)
positive_tables = count_tables.map(lambda table: table + 0.5)
POSITIVE = counts(9, 6) + 1


@effort(0.5)
@given(count_tables, powers, gammas, ways)
def test_power_ca_is_the_ca_of_the_raised_cells(table, power, gamma, way):
    same_fit(way.fit(table, power=power, gamma=gamma), expected_ca(table**power, gamma=gamma))


@effort(0.5)
@given(count_tables, powers, gammas, ways)
def test_power_ca_places_its_own_points_and_gives_its_table_back(table, power, gamma, way):
    fit, (rows, columns) = way.fit(table, power=power, gamma=gamma), occupied(table, gamma)
    close(fit.project_rows(way.store(table)).principal[rows], fit.rows.principal[rows], 1e-7)
    new = fit.project_columns(way.store(table))
    close(new.principal[columns], fit.columns.principal[columns], 1e-7)
    close(np.abs(fit.reconstruct().values) ** power, table**power)


def test_new_points_get_the_same_power():
    fit, new = chimap.ca(POSITIVE[:7], power=0.3, gamma=0.5), POSITIVE[7:]
    expected = reference.project_rows(POSITIVE[:7] ** 0.3, new**0.3, gamma=0.5)
    close(fit.project_rows(new).principal, expected)


def test_a_subset_keeps_the_margins_of_the_raised_table():
    options = {"power": 0.5, "subset_columns": [4, 0, 2]}
    same_fit(chimap.ca(POSITIVE, **options), reference.ca(POSITIVE, **options))


def test_a_sparse_table_stays_sparse_under_a_power():
    table = sparse_counts(20_000, 5_000, 10)
    with far_below_dense(*table.shape):
        fit = chimap.ca(table, 2, power=0.5)
    close(fit.inertias, chimap.ca(table.sqrt(), 2).inertias)


@effort(0.5)
@given(positive_tables, st.booleans(), ways)
def test_lra_equals_the_reference(table, weighted, way):
    fit = way.fit(table, method=chimap.lra, weighted=weighted)
    same_fit(fit, reference.lra(table, weighted=weighted))


@effort(0.5)
@given(positive_tables, st.booleans())
def test_lra_maps_the_distances_between_log_ratios(table, weighted):
    fit, logs = chimap.lra(table, weighted=weighted), np.log(table)
    weights = table.sum(axis=0) / table.sum() if weighted else np.full(len(logs.T), 1 / len(logs.T))
    expected = pdist((logs - (logs @ weights)[:, None]) * np.sqrt(weights))
    close(pdist(fit.rows.principal) if fit.n_axes else 0 * expected, expected)


@effort(0.5)
@given(positive_tables, st.booleans(), ways)
def test_lra_places_its_own_points_and_gives_its_table_back(table, weighted, way):
    fit = way.fit(table, method=chimap.lra, weighted=weighted)
    for new, own in (
        (fit.project_rows(way.store(3 * table)), fit.rows),
        (fit.project_columns(way.store(table / 7)), fit.columns),
    ):
        close(new.principal, own.principal, 1e-7)
        close(new.distances, own.distances, 1e-7)
    close(fit.reconstruct(), table)


@effort(0.5)
@given(positive_tables, seeds)
def test_scaling_rows_and_columns_does_not_change_the_unweighted_lra(table, seed):
    rng = np.random.default_rng(seed)
    factors = np.outer(*(10.0 ** rng.integers(-6, 7, size) for size in table.shape))
    fit, scaled = (chimap.lra(own, weighted=False) for own in (table, table * factors))
    close(scaled.total_inertia, fit.total_inertia)
    same_space(scaled.rows.principal, fit.rows.principal)


@effort(0.3)
@given(positive_tables)
def test_power_ca_tends_to_the_unweighted_lra_with_an_error_of_the_order_of_the_power(table):
    limit = reference.lra(table, 1, weighted=False).singular_values.sum()
    spread = np.ptp(np.log(table))
    for power in (1e-2, 1e-3, 1e-4):
        found = chimap.ca(table, 1, power=power).singular_values.sum() / power
        assert abs(found - limit) <= power * spread**2 + 1e-9


@pytest.mark.parametrize("weighted", [True, False])
def test_a_new_row_is_centred_with_the_fits_weights_and_column_means(weighted):
    table, new = labelled(POSITIVE[:7]), labelled(POSITIVE[7:])
    expected = reference.lra(table, weighted=weighted)
    z = np.log(new.to_numpy()) - expected.rows.masses @ np.log(table.to_numpy())
    z -= (z @ expected.columns.masses)[:, None]
    points = chimap.lra(table, weighted=weighted).project_rows(new.iloc[:, ::-1])
    close(points.principal, (z * expected.columns.masses) @ expected.columns.standard)


@pytest.mark.parametrize("unit", [1e-300, 1e300])
def test_lra_does_not_depend_on_the_unit(unit):
    fit = chimap.lra(POSITIVE * unit)
    same_fit(fit, reference.lra(POSITIVE))
    close(fit.reconstruct().values / unit, POSITIVE)


def test_proportional_rows_have_no_log_ratio_axes():
    assert chimap.lra(np.outer([1, 3e5, 7e-4], [2, 3, 7e8])).n_axes == 0


@pytest.mark.parametrize("storage", [np.array, sp.csr_array, sp.csc_array])
def test_a_zero_is_named_and_points_to_a_power(storage):
    table = chimap.Table(storage(np.where(T == 7, 0, T)), list("wxyz"), list("abc"))
    for call in (chimap.lra, chimap.lra(T).project_rows):
        with pytest.raises(InputError, match=r"^row 'x', column 'b': the cell is zero.*power="):
            call(table)


def test_a_huge_sparse_table_is_refused_for_its_zeros_and_is_not_formed():
    with (
        far_below_dense(40_000, 40_000),
        pytest.raises(InputError, match=r"row 0, column 1: .*zero"),
    ):
        chimap.lra(sp.eye_array(40_000, format="csr"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda own=own: chimap.ca(T, power=own), "positive") for own in (0, -1, np.nan, "2")),
        (lambda: chimap.ca(T - 2, power=0.5), r"^row 0, column 2: .* negative \(-1\).* no power"),
        (lambda: chimap.ca(T, power=0.5, allow_negative=True), "negative cells have no power"),
        (lambda: chimap.ca(T * 1e200, power=2), "^row 0, column 0: .* range of float64"),
        (lambda: chimap.ca(T * 1e-200, power=2), "^row 0, column 0: .* range of float64"),
        (lambda: chimap.ca(da.from_array(T), power=0.5), r"power 0.5 cannot .* table \*\* power"),
        (lambda: chimap.lra(-T), "^row 0, column 0: the cell is negative, and so has no log"),
        (lambda: chimap.lra(np.where(T == 7, np.nan, T)), "^row 1, column 1: the cell is missing"),
        (lambda: chimap.lra(T, weighted="no"), "weighted must be True or False"),
        (
            lambda: chimap.lra(da.from_array(T)),
            "log-ratio analysis cannot work on a table in chunks",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("options", "title", "expected"),
    [
        ("--power 0.5", "on cells to the power 0.5", reference.ca(POSITIVE[:8], power=0.5)),
        ("--lra", "Log-ratio analysis\n", reference.lra(POSITIVE[:8])),
        ("--lra --unweighted", "Unweighted log", reference.lra(POSITIVE[:8], weighted=False)),
    ],
    ids=["power", "lra", "unweighted"],
)
def test_the_command_line_runs_and_names_each(options, title, expected, run, tmp_path):
    labelled(POSITIVE).to_csv(path := tmp_path / "t.csv")
    command = "ca", path, "--supplementary-rows", "r8", *options.split()
    assert title in run(*command, "--save", tmp_path / "fit.npz")[1]
    found = json.loads(run(*command, "--json")[1])
    close(found["rows"]["principal"], expected.rows.principal)
    new = chimap.load(tmp_path / "fit.npz").project_rows(POSITIVE[8:])
    close(found["supplementary_rows"]["principal"], new.principal)


@pytest.mark.parametrize(
    ("options", "message"),
    [("--lra --raw", "does not go with"), ("--unweighted", "is for --lra"), ("--lra", "--power")],
)
def test_the_command_line_names_its_flags_in_a_refusal(options, message, run, tmp_path):
    labelled(T - 1).to_csv(path := tmp_path / "t.csv")
    status, _, errors = run("ca", path, *options.split())
    assert status == 1
    assert message in errors
