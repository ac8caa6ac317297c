"""A fit keeps its projector, and places a few rows directly: neither may show in a result."""

import copy
import gc
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

import chimap
from checks import close
from containers import attempt
from tables import counts, labelled

TABLE = counts(9, 6)
FITS = [
    chimap.ca(TABLE),
    chimap.ca(TABLE, gamma=0.4),
    chimap.ca(TABLE, power=0.5),
    chimap.ca(TABLE, allow_negative=True),
    chimap.ca(TABLE, subset_columns=[4, 0, 2]),
    chimap.ca(np.ones((3, 6))),
    attempt(chimap.ca, TABLE * [1, 1, 0, 1, 1, 1])[0],
    chimap.ca_raw(TABLE),
    chimap.nsca(TABLE),
    chimap.nsca(TABLE, predictor="columns"),
    chimap.cca(TABLE, np.arange(9)).constrained,
]
CELLS = st.sampled_from([0.0] * 6 + [1.0, 2.0, 3.5, 7.0, 40.0] * 4 + [-1.0, np.nan, np.inf])
NEW = arrays(float, st.tuples(st.integers(0, 3), st.sampled_from([6] * 9 + [5])), elements=CELLS)


def same_outcome(actual, expected, tolerance):
    assert actual[1] == expected[1]
    assert (actual[0] is None) == (expected[0] is None)
    if expected[0] is not None:
        assert actual[0].labels == expected[0].labels
        for name in ("principal", "distances", "standard", "masses", "inertias", "contributions"):
            close(getattr(actual[0], name), getattr(expected[0], name), tolerance)
            assert not getattr(actual[0], name).flags.writeable


@given(st.sampled_from(FITS), NEW, st.sampled_from([None, 1, 2, 0, -1, True, 2**31, 2**70, "2"]))
def test_a_plain_array_is_placed_like_any_other_table(fit, new, threads):
    place = partial(attempt, fit.project_rows, threads=threads)
    same_outcome(place(new), place(chimap.Table(new)), 0)


@given(st.sampled_from(FITS), NEW, st.sampled_from([1.0, 1e-200, 1e200]))
def test_a_few_dense_rows_are_placed_as_by_the_operator(fit, new, scale):
    new = new * (scale if fit is FITS[0] else 1)
    place = partial(attempt, fit.project_rows)
    same_outcome(place(new), place(sp.csr_array(new)), 1e-13)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16, np.float16, ">f8"])
def test_a_row_has_the_same_place_alone_and_among_thousands(isa, dtype):
    fit, new = chimap.ca(counts(30, 21)), counts(2000, 21).astype(dtype, order="F")
    among = fit.project_rows(new)
    for rows in (slice(1), slice(5, 14, 2)):
        close(fit.project_rows(new[rows]).principal, among.principal[rows], 1e-13)
        close(fit.project_rows(new[rows]).distances, among.distances[rows], 1e-13)


def test_a_masked_cell_of_a_new_row_is_missing():
    with pytest.raises(chimap.InputError, match="row 0, column 1: the cell is missing"):
        FITS[0].project_rows(np.ma.masked_array(TABLE[:1], np.eye(1, 6, 1)))


def test_one_order_of_columns_is_not_kept_for_the_next_call():
    frame = labelled(TABLE)
    fit = chimap.ca(frame)
    for new in (frame.iloc[:, ::-1], frame, TABLE):
        close(fit.project_rows(new).principal, fit.rows.principal)


def test_averaging_rows_does_not_let_a_partial_model_project_them():
    fit = chimap.cca(TABLE, np.arange(9), covariates=np.arange(9) % 2)
    fit.predict(table=TABLE, covariates=np.arange(9) % 2)
    with pytest.raises(chimap.InputError, match="cannot place new rows"):
        fit.constrained.project_rows(TABLE)


@pytest.mark.parametrize("way", ["copy", "deepcopy", "pickle", "file"])
def test_a_fit_that_has_projected_can_be_duplicated(way, tmp_path):
    fit = chimap.ca(TABLE)
    points = fit.project_rows(TABLE[:1])
    if way == "file":
        fit.save(tmp_path / "fit.npz")
        twin = chimap.load(tmp_path / "fit.npz")
    elif way == "pickle":
        twin, points = pickle.loads(pickle.dumps((fit, points)))
    else:
        twin = getattr(copy, way)(fit)
    del fit
    gc.collect()
    assert_array_equal(twin.project_rows(TABLE[:1]).principal, points.principal)


def test_threads_share_a_fit_from_its_first_projection():
    fit, rows = chimap.ca(TABLE), list(np.tile(TABLE, (100, 1))[:, None])
    with ThreadPoolExecutor(4) as pool:
        placed = [points.principal[0] for points in pool.map(fit.project_rows, rows)]
    close(placed, np.tile(fit.rows.principal, (100, 1)))
