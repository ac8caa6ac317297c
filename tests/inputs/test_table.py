"""Every kind of input, good and bad."""

import copy
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp

import chimap
from checks import close, same_fit
from chimap import ChimapWarning, InputError, Table, reference
from chimap._inputs.table import take_apart
from memory import far_below_dense
from tables import IS_NEW_SCIPY, STORAGES, T, answers, counts, labelled, sparse_counts, untidy_csr

ENTRY_POINTS = [
    chimap.ca,
    chimap.ca_raw,
    chimap.nsca,
    chimap.transition,
    chimap.profiles,
    chimap.expected,
    chimap.residuals,
    chimap.residual_operator,
    chimap.chi2_test,
    chimap.ca(labelled()).project_rows,
    chimap.ca(labelled()).project_columns,
]


@pytest.mark.parametrize("kind", [*"bBhHiIlLefdg", ">f8", ">i4"])
def test_every_number_type_gives_the_same_fit(kind, isa):
    table = ((25 if kind == "B" else 14) * T).astype(kind)
    table.flags.writeable = False
    for solver in ("gram", "lanczos"):
        same_fit(chimap.ca(table, solver=solver), reference.ca(T))


@pytest.mark.parametrize("factor", [2**32 + 1, 2**59 + 12345, -(2**40) - 7])
def test_large_integers_are_converted_as_numpy_does(factor, isa):
    table = np.tile(T.astype(np.int64), (3, 3))
    table = table * factor if factor > 0 else np.where(table == 1, factor, -9 * factor * table)
    fits = [chimap.ca(one, allow_negative=True) for one in (table, table.astype(float))]
    np.testing.assert_array_equal(fits[0].rows.principal, fits[1].rows.principal)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "lil", "dok", "dia"])
@pytest.mark.parametrize("kind", [np.uint8, np.float32, bool])
def test_every_sparse_format_gives_the_same_fit(layout, kind):
    table = counts(9, 7).astype(kind)
    same_fit(chimap.ca(sp.csr_array(table).asformat(layout)), reference.ca(table))


def test_repeated_narrow_entries_add_up_without_wrapping():
    values, columns = np.array([200, 200, 3, 1, 9], np.uint8), [0, 0, 1, 0, 1]
    expected = reference.ca([[400, 3], [1, 9]])
    same_fit(chimap.ca(sp.csr_array((values, columns, [0, 3, 5]))), expected)
    same_fit(chimap.ca(sp.coo_array((values, ([0, 0, 0, 1, 1], columns)))), expected)


@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize(
    "use",
    [
        lambda table: Table(table).sum(),
        lambda table: Table(table).T.values.max(),
        lambda table: chimap.recode.join(table, chimap.recode.double_standardized([1, 2, 3, 5])),
        lambda table: chimap.plot.distance_contributions(table),
    ],
)
def test_untidy_sparse_input_is_not_tidied_in_place(use, kind):
    table = untidy_csr(2 * T)
    table.data = table.data.astype(kind)
    before = copy.deepcopy(table)
    use(table)
    for part in ("data", "indices", "indptr"):
        np.testing.assert_array_equal(getattr(table, part), getattr(before, part))
    close(np.asarray(Table(table)), 2 * T, 0)


def test_a_table_shares_tidy_sparse_values():
    table = sp.csr_array(T)
    assert np.shares_memory(Table(table).values.data, table.data)


def test_sparse_storage_outside_the_table_is_ignored():
    spare = sp.csr_array(T)
    spare.data, spare.indices = np.append(spare.data, np.nan), np.append(spare.indices, 99)
    bands = sp.dia_array(([[1, 2, 3, -7], [np.nan, 4, 5, -6], [6, 7, 8, -9]], [0, 1, -1]), (4, 3))
    for table, cells in ((spare, T), (bands, [[1, 4, 0], [6, 2, 5], [0, 7, 3], [0, 0, 8]])):
        same_fit(chimap.ca(table), reference.ca(cells))
        same_fit(chimap.ca(Table(table)), reference.ca(cells))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "lil", "dok"])
def test_variables_may_be_sparse(layout):
    codes = answers(30, 3)
    close(chimap.mca(sp.csr_array(codes).asformat(layout)).inertias, reference.mca(codes)[1])


def test_a_sparse_batch_is_refused():
    with pytest.raises(InputError, match="must be dense"):
        chimap.ca_batch([sp.csr_array(T)] * 2)


@pytest.mark.skipif(not IS_NEW_SCIPY, reason="this SciPy has only 2-D sparse arrays")
def test_a_sparse_array_of_other_dimensions_is_refused():
    line, cube = sp.csr_array(np.ones(3)), sp.coo_array(np.ones((2, 2, 2)))
    for call, given, message in [
        (chimap.ca, line, "got 1-D sparse input"),
        (chimap.ca, cube, "got 3-D sparse input"),
        (chimap.ca_batch, cube, "must be dense"),
    ]:
        with pytest.raises(InputError, match=message):
            call(given)


def test_other_array_likes(tmp_path):
    np.save(tmp_path / "t.npy", T)
    unaligned = np.zeros(T.nbytes + 1, np.uint8)[1:].view(float).reshape(T.shape)
    unaligned[:] = T
    exact = [[Decimal(row[0]), Fraction(row[1]), row[2]] for row in T.tolist()]
    for table in (T.tolist(), np.load(tmp_path / "t.npy", "r"), unaligned, exact, np.ma.array(T)):
        same_fit(chimap.ca(table), reference.ca(T))


@pytest.mark.parametrize("storage", STORAGES)
def test_the_input_is_not_changed_and_changing_it_later_changes_no_result(storage):
    table = STORAGES[storage](np.array(T))
    before = copy.deepcopy(table)
    fit, operator = chimap.ca(table), chimap.residual_operator(table)
    cells = table.data if sp.issparse(table) else table
    np.testing.assert_array_equal(cells, before.data if sp.issparse(table) else before)
    cells[:] = 1
    same_fit(fit, reference.ca(T))
    close(operator @ np.eye(3), reference.residuals(T))


@pytest.mark.parametrize(
    "frame",
    [
        labelled(),
        labelled().astype({"a": "Int64", "b": "float32", "c": "int64[pyarrow]"}),
        labelled().astype(object),
        labelled().astype(pd.SparseDtype(float, 0)),
        pl.from_pandas(labelled().reset_index()),
        pa.Table.from_pandas(labelled().reset_index()),
        Table(sp.csr_array(T), labelled().index, list("abc")),
    ],
    ids=["pandas", "mixed", "object", "pandas sparse", "polars", "arrow", "Table"],
)
def test_frames_bring_their_labels(frame):
    fit = chimap.ca(frame)
    assert (fit.rows.labels, fit.columns.labels) == (("r0", "r1", "r2", "r3"), ("a", "b", "c"))
    same_fit(fit, reference.ca(T))


def test_a_sparse_frame_stays_sparse():
    table = sparse_counts(100_000, 500, 1)
    frame = pd.DataFrame.sparse.from_spmatrix(table).fillna(0)
    with far_below_dense(*table.shape):
        values = Table(frame).values
    assert sp.issparse(values)
    assert (values != table).nnz == 0


def test_a_mistyped_first_column_is_not_silently_taken_as_labels():
    with pytest.warns(ChimapWarning, match="correct '3x'"):
        chimap.ca(pl.DataFrame({"a": ["8", "3x", "1"], "b": [2, 7, 3], "c": [1, 2, 9]}))


@pytest.mark.parametrize("function", ENTRY_POINTS)
@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (np.nan, "missing"),
        (None, "missing"),
        (np.inf, "infinite"),
        (-2, "negative"),
        ("n/a", "text"),
    ],
)
def test_a_bad_cell_is_named_by_its_labels(function, cell, cause):
    frame = labelled().astype(object)
    frame.loc["r2", "b"] = cell
    with pytest.raises(InputError, match=f"^row 'r2', column 'b': the cell is {cause}"):
        function(frame)


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("cell", [np.nan, -np.inf, -1e-300])
def test_a_bad_cell_is_found_anywhere_in_any_storage(storage, cell, isa):
    for row, column in ((0, 0), (700, 300), (1202, 402)):
        table = np.ones((1203, 403))
        table[row, column] = cell
        with pytest.raises(InputError, match=f"^row {row}, column {column}: the cell is"):
            chimap.ca(STORAGES[storage](table), 2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 2], [3]], "^row 1: the input is ragged; it has 1 columns"),
        ([[1, 2], [3, [4]]], "^row 1, column 1: the input is ragged"),
        ([[1, 2], [3, "4"]], "^row 1, column 1: the cell is text"),
        ([[1, 2], [3, 4j]], "^row 1, column 1: the cell is 4j, not a real number"),
        (np.ma.masked_equal(T, 7), "^row 1, column 1: the cell is missing"),
        (pl.DataFrame({"a": [1, None], "b": [1, 2]}), "^row 1, column 'a': the cell is missing"),
        (pl.DataFrame({"a": [1, 2], "b": ["x", "y"]}), "^row 0, column 'b': the cell is text"),
        (pl.LazyFrame({"a": [1, 2]}), "lazy"),
        (labelled().where(T > 1).astype(pd.SparseDtype(float)), "^column 'a': .* are nan, not 0"),
        ([1, 2, 3], r"got 1-D input of shape \(3,\)"),
        (np.ones((2, 2, 2)), "use ca_batch"),
        ("table.csv", "read the file first"),
        (None, "got NoneType"),
        (np.zeros((0, 3)), "0 rows and 3 columns"),
        (np.zeros((3, 3)), "every cell is zero"),
        (sp.csr_array((3, 3)), "every cell is zero"),
        (np.full((2, 2), 1e308), "more than float64 can hold"),
        ([[1, 1], [1e-200, 1e-200]], "^row 1: its mass is below"),
        (sp.csr_array(T.astype(complex)), "not real numbers"),
    ],
)
def test_a_table_that_cannot_be_analysed_says_why(table, message):
    with pytest.raises(InputError, match=message):
        chimap.ca(table)


@pytest.mark.parametrize("function", [*ENTRY_POINTS, Table])
@pytest.mark.parametrize(
    ("layout", "part", "place", "value", "message"),
    [
        ("csr", "indices", 4, 3, "^row 1: the sparse index 3 is outside 0 to 2"),
        ("csr", "indices", 3, -1, "^row 1: the sparse index -1 is outside"),
        ("csc", "indices", 11, 2**30, "^column 2: the sparse index"),
        ("csr", "indptr", 2, 1, r"^row 1: the index pointer \(indptr\) goes from 3 to 1"),
        ("csr", "indptr", 4, 99, "^row 3: the index pointer"),
        ("csr", "indptr", 0, 1, "starts at 1, not 0"),
        ("coo", "row", 5, 4, "^entry 5: the sparse row index 4 is outside"),
    ],
)
def test_broken_sparse_indices_are_refused(function, layout, part, place, value, message):
    table = sp.csr_array(T).asformat(layout)
    getattr(table, part)[place] = value
    with pytest.raises(InputError, match=message):
        function(table)


def test_sparse_arrays_of_unequal_length_are_refused():
    table = sp.csr_array(T)
    table.indices = table.indices[:5]
    with pytest.raises(InputError, match="12 values, 5 indices"):
        chimap.ca(table)


def test_a_table_acts_as_an_array_and_keeps_its_labels():
    table = Table(labelled())
    close(np.asarray(table.T), T.T, 0)
    close(2 * table + 1, 2 * T + 1, 0)
    assert (table.shape, table[1, 1], table.T.row_labels) == ((4, 3), 7, ("a", "b", "c"))
    pd.testing.assert_frame_equal(table.to_frame(), labelled())
    for library in ("polars", "pyarrow"):
        assert Table(table.to_frame(library)).row_labels == table.row_labels


def test_labels_must_fit_the_table():
    with pytest.raises(InputError, match="row_labels has 2 labels, but there are 4 rows"):
        Table(T, ["a", "b"])


@pytest.mark.parametrize(
    "cell",
    [3, 2.5, -0.0, True, 2**53 + 1, 2**63, 2**70, np.float32(1.5), np.int8(4), Fraction(1, 2)],
)
@pytest.mark.parametrize("other", [1, 1.5])
def test_nested_lists_give_the_array_that_numpy_makes(cell, other):
    lists = [[other, 2], [3, cell]]
    expected = np.asarray(lists)
    expected = expected.astype(float) if expected.dtype == object else expected
    values = take_apart(lists)[0]
    assert values.dtype == expected.dtype
    np.testing.assert_array_equal(values, expected)
