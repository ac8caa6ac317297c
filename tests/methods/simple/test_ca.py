"""Options and edge cases of ca, ca_raw and nsca."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import chimap
from checks import close, same_fit
from chimap import ChimapWarning, InputError, reference
from tables import SOLVERS, STORAGES, T, counts, labelled

GAPPED = np.array([[3.0, 1, 2], [0, 0, 0], [1, 4, 2]])


@pytest.fixture(
    params=[(storage, solver) for storage in ("c", "csr") for solver in SOLVERS], ids=str
)
def ca(request):
    storage, solver = request.param
    return lambda table, *arguments, **options: chimap.ca(
        STORAGES[storage](np.asarray(table, dtype=float)), *arguments, solver=solver, **options
    )


def test_an_empty_row_keeps_its_place_and_gets_one_warning(ca):
    with pytest.warns(ChimapWarning, match="^row 1 is empty") as caught:
        fit = ca(GAPPED)
    assert [warning.filename for warning in caught] == [__file__]
    assert fit.total_inertia == pytest.approx(0.210714, abs=5e-7)
    assert (fit.rows.masses[1], fit.rows.inertias[1], fit.rows.contributions[1, 0]) == (0, 0, 0)
    assert np.isnan([fit.rows.principal[1, 0], fit.rows.standard[1, 0], fit.rows.cos2[1, 0]]).all()
    close(fit.rows.principal[[0, 2]], reference.ca(GAPPED[[0, 2]]).rows.principal)
    close(fit.reconstruct().values, GAPPED)


def test_empty_rows_and_columns_share_a_warning_that_gives_labels():
    with pytest.warns(ChimapWarning, match="^row 'r1' and column 'd' are empty") as caught:
        chimap.ca(labelled(np.c_[GAPPED, np.zeros(3)]))
    assert len(caught) == 1


def test_an_empty_row_can_be_refused():
    with pytest.raises(InputError, match=r"^row 'r1': it is empty"):
        chimap.ca(labelled(GAPPED), empty="raise")


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_an_empty_row_is_data_below_gamma_one(ca, gamma):
    same_fit(ca(GAPPED, gamma=gamma, empty="raise"), reference.ca(GAPPED, gamma=gamma))


@pytest.mark.parametrize("table", [np.outer([1, 2, 3], [2, 3, 7]), [[1, 2, 3]], [[1], [2]], [[4]]])
def test_no_association_gives_no_axes(ca, table):
    fit = ca(table)
    assert (fit.n_axes, fit.total_inertia) == (0, 0)
    assert fit.rows.principal.shape == fit.rows.cos2.shape == (len(table), 0)
    assert "no axes" in fit.summary()
    close(fit.reconstruct().values, table)


def test_asking_for_more_axes_than_exist_gives_those_that_do(ca):
    fit = ca([[5, 1], [2, 4], [3, 3]], 2)
    assert (fit.rows.principal.shape, fit.columns.standard.shape) == ((3, 1), (2, 1))
    close(fit.rows.quality(), [1, 1, 1])


def test_a_cut_spectrum_keeps_the_total_and_cos2(ca):
    fit = ca(T, 1)
    assert fit.total_inertia == pytest.approx(425 / 1056, rel=1e-14)  # By hand, in fractions.
    assert fit.explained == pytest.approx([0.735], abs=5e-4)
    close(fit.rows.cos2, reference.ca(T).rows.cos2[:, :1])


def test_a_square_symmetric_table_is_like_any_other(ca):
    fit = ca([[5, 1], [1, 5]])
    close(fit.columns.principal, [[2 / 3], [-2 / 3]])
    close(fit.rows.principal, [[2 / 3], [-2 / 3]])


def test_auto_is_every_axis_up_to_five_million_cells_and_then_ten():
    table = np.tile(counts(1000, 50), (100, 1))
    assert chimap.ca(table).n_axes == 49
    larger = np.vstack([table, table[:1]])
    assert (chimap.ca(larger).n_axes, chimap.ca(larger, None).n_axes) == (10, 49)


def test_negative_cells_are_analysed_when_allowed(ca):
    table = T - 1.5
    same_fit(ca(table, allow_negative=True), reference.ca(table))


@pytest.mark.parametrize("row", [[-3, 1, 1], [-2, 1, 1]])
def test_a_mass_must_be_positive_even_with_negative_cells(ca, row):
    with pytest.raises(InputError, match=r"^row 4: its cells add up to"):
        ca(np.vstack([T, row]), allow_negative=True)


def test_ca_raw_is_gamma_zero():
    same_fit(chimap.ca_raw(T), reference.ca_raw(T))
    assert chimap.ca(T).tau is None


@pytest.mark.parametrize(
    "subset",
    [["a", "c"], [0, 2], [0, -1], [True, False, True], slice(None, None, 2), np.array([0, 2])],
)
def test_a_subset_is_labels_positions_a_mask_or_a_slice(subset):
    fit = chimap.ca(labelled(), subset_columns=subset)
    assert fit.columns.labels == ("a", "c")
    same_fit(fit, reference.ca(T, subset_columns=[0, 2]))


def test_integers_in_a_subset_are_labels_where_the_table_has_them():
    fit = chimap.ca(pd.DataFrame(T, index=[3, 2, 1, 0]), subset_rows=[0, 1])
    same_fit(fit, reference.ca(T, subset_rows=[3, 2]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_axes": 0}, "n_axes must be a whole number"),
        ({"n_axes": 2.0}, "n_axes must be a whole number"),
        ({"n_axes": True}, "n_axes must be a whole number"),
        ({"n_axes": [2]}, "n_axes must be a whole number"),
        ({"gamma": 1.5}, "gamma must be a number from 0"),
        ({"gamma": np.nan}, "gamma must be a number from 0"),
        ({"solver": "qr"}, "solver must be one of .*'lanczos'; got 'qr'"),
        ({"empty": "drop"}, "empty must be one of"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"allow_negative": "no"}, "allow_negative must be True or False"),
        ({"subset_rows": []}, "the subset of rows is empty"),
        ({"subset_rows": [9]}, "subset_rows asks for row 9"),
        ({"subset_rows": ["r0", "r0"]}, "row 'r0': it is in the subset twice"),
        ({"subset_columns": ["a", "z"]}, "no column is labelled 'z'"),
        ({"subset_columns": "a"}, "subset_columns must be a list"),
        ({"subset_columns": [True]}, "1 booleans, but there are 3 columns"),
    ],
)
def test_a_bad_option_is_named(options, message):
    chimap.ca(labelled(), **{name: 1 for name in options if name == "n_axes"})
    with pytest.raises(InputError, match=message):
        chimap.ca(labelled(), **options)


@pytest.mark.parametrize(
    "request_",
    [
        lambda table: chimap.ca(table, None),
        lambda table: chimap.ca(table, 2, solver="gram"),
        lambda table: chimap.residuals(table),
        lambda table: chimap.expected(table),
        lambda table: np.asarray(chimap.Table(table)),
    ],
)
def test_a_result_too_large_for_memory_is_refused(request_):
    with pytest.raises(InputError, match=r"needs \S+ GB of memory, but only"):
        request_(sp.eye_array(2_000_000, format="csr"))


def test_the_svd_solver_refuses_to_make_a_large_sparse_table_dense():
    with pytest.raises(InputError, match="would make this large sparse table dense"):
        chimap.ca(sp.eye_array(20_000, format="csr"), 2, solver="svd")


@pytest.mark.parametrize("library", [chimap, reference])
def test_a_subset_of_zeros_has_one_axis(library):
    table = np.array([[1, 1, 1, 1]] + [[1, 0, 0, 0]] * 6)
    assert library.ca(table, subset_rows=[1, 2], subset_columns=[1, 2, 3]).n_axes == 1
