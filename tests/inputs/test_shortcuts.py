"""Each quick way of reading small input gives the results, errors and warnings of the plain one."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import chimap
from checks import close
from chimap._inputs import labels, pandas_storage
from chimap._methods.canonical.result import canonical_of
from containers import both_ways, nothing
from strategies import effort
from tables import counts, labelled

ROWS = 7
CELLS = st.lists(st.integers(0, 9), min_size=ROWS, max_size=ROWS)
GAPS = st.sampled_from([False] * 5 + [True])
NAMES = st.sampled_from([*"abcdefgh", "", "id", "total", "Unnamed: 0", "^x$", "lat"])
INDEXES = st.sampled_from(
    [
        pd.RangeIndex(ROWS),
        pd.RangeIndex(ROWS, name="site"),
        pd.RangeIndex(ROWS)[::-1],
        pd.Index([3, 1, 4, 5, 9, 2, 6]),
        pd.Index(list("3145926")),
        pd.Index(list("pqrstuv")),
        pd.Index(list("vutsrqp")),
        pd.Index([*"pqrstu", "Total"]),
        pd.Index([*"pqrstu", None], dtype="string"),
        pd.MultiIndex.from_arrays([[3, 1, 4, 5, 9, 2, 6], list("aabbccd")]),
    ]
)
NUMPY = ["float64", "float64", "float32", "int64", "uint8", "uint64"]
PANDAS = [*NUMPY, "bool", "object", "category", "Int64", "Sparse[float]", "str", "string"]
POLARS = [pl.Float64, pl.Float32, pl.Int64, pl.Int32, pl.Int8, pl.UInt32, pl.UInt8]
OTHER_POLARS = [pl.UInt64, pl.Boolean, pl.String, pl.Date, pl.Decimal(10, 0)]


@st.composite
def pandas_frames(draw, types=NUMPY):
    names = draw(st.lists(NAMES | st.integers(0, 2), min_size=1, max_size=4))
    columns = [pd.Series(draw(CELLS)).astype(draw(st.sampled_from(types))) for _ in names]
    if draw(GAPS):
        columns[-1] = columns[-1].shift()
    return pd.concat(columns, axis=1).set_axis(names, axis=1).set_axis(draw(INDEXES)).copy()


@st.composite
def polars_frames(draw):
    types = st.sampled_from(POLARS * 3 + OTHER_POLARS)
    columns = {
        name: pl.Series([None if draw(GAPS) else 1, *draw(CELLS)[1:]]).cast(draw(types))
        for name in draw(st.lists(NAMES, max_size=4, unique=True))
    }
    first = draw(st.sampled_from([None, None, list("pqrstuv"), list("3145926"), [None] * ROWS]))
    return pl.DataFrame(({} if first is None else {"name": first}) | columns)


def _by_series(frame):
    return [column for _, column in frame.items()]


PLAIN_READING = {
    "_inputs.blocks.column_types": lambda frame: set(frame.dtypes),
    "_inputs.frames.column_types": lambda frame: set(frame.dtypes),
    "_inputs.frames.columns_of": _by_series,
    "_inputs.containers.columns_of": _by_series,
    "_inputs.frames.lone_block": nothing,
    "_inputs.frames.polars_block": nothing,
    "_inputs.labels.arrow_text": nothing,
    "_inputs.series._FEW_TEXTS": -1,
    "_inputs.variables._FEW_CELLS": -1,
    "_inputs.table.read_row": nothing,
    "_methods.canonical.cca.read_numeric": nothing,
}
FRAMES = pandas_frames() | pandas_frames(PANDAS) | polars_frames()


@given(FRAMES)
def test_a_frame_gives_the_same_table(frame):
    quick, plain = both_ways(PLAIN_READING, chimap.Table, frame)
    if quick is not None:
        assert repr((quick.row_labels, quick.column_labels)) == repr(
            (plain.row_labels, plain.column_labels)
        )
        assert type(quick.values) is type(plain.values)
        assert_array_equal(quick, plain)


@given(FRAMES)
def test_a_frame_gives_the_same_survey(frame):
    quick, plain = both_ways(PLAIN_READING, chimap.mca, frame)
    if quick is not None:
        assert repr(quick.columns.labels) == repr(plain.columns.labels)
        assert_array_equal(quick.rows.principal, plain.rows.principal)


def test_a_large_polars_frame_is_read_like_a_small_one():
    cells = counts(3000, 6)
    frame = pl.DataFrame(cells, orient="row").cast({"column_1": pl.Int16})
    assert_array_equal(chimap.Table(frame), cells)
    assert_array_equal(chimap.Table(frame[:5]), cells[:5])


def test_reading_a_polars_frame_leaves_it_whole_and_shares_no_cells():
    cells = np.arange(1.0, 4.0)
    frame = pl.DataFrame({"name": list("pqr"), "a": cells})
    table = chimap.Table(frame)
    assert frame.columns == ["name", "a"]
    assert not np.shares_memory(table.values, cells)


#: Each changes a block of numbers in a way that reading it at once could overlook.
CHANGES = [
    lambda frame: frame.astype({"a": "int8"}),
    lambda frame: frame.astype("float32"),
    lambda frame: frame.astype({"a": bool}),
    lambda frame: frame.astype({"a": "category"}),
    lambda frame: frame.assign(a=np.inf),
    lambda frame: frame.assign(a=frame["b"]),
    lambda frame: frame.assign(h=counts(ROWS, 4)[:, 3]),
    lambda frame: frame.assign(id=np.arange(ROWS)),
    lambda frame: frame.assign(k=[6, 2, 9, 5, 4, 1, 3]),
    lambda frame: frame.set_axis([1.0, 2.0], axis=1),
    lambda frame: frame.set_axis([1, 2], axis=1),
    lambda frame: frame.reset_index(drop=True),
    lambda frame: frame.shift(),
    lambda frame: frame[::-1],
    lambda frame: frame[1:],
    lambda frame: frame[["a", "a"]],
    lambda frame: frame[[]],
]
CONTAINERS = [
    lambda frame: frame,
    lambda frame: frame.to_numpy(),
    lambda frame: pl.DataFrame({str(name): np.asarray(own) for name, own in frame.items()}),
]


@st.composite
def blocks(draw, index):
    frame = pd.DataFrame({"a": draw(CELLS), "b": draw(CELLS)}, index, dtype=float)
    frame = draw(st.sampled_from(CHANGES))(frame) if draw(st.booleans()) else frame
    return draw(st.sampled_from(CONTAINERS))(frame)


@st.composite
def models(draw):
    table = pd.DataFrame(counts(ROWS, 4), index := draw(INDEXES), list("wxyh"))
    table = draw(st.sampled_from([table, table, table, table.to_numpy(), -table]))
    return table, draw(blocks(index)), draw(st.none() | blocks(index))


@effort(4)
@given(models())
def test_a_block_of_numbers_gives_the_same_model(model):
    def fit(table, predictors, covariates):
        return canonical_of(chimap.cca(table, predictors, covariates=covariates))

    quick, plain = both_ways(PLAIN_READING, fit, *model)
    if quick is not None:
        for name in ("covariates", "predictors"):
            ours, theirs = (vars(getattr(own.regression, name)) for own in (quick, plain))
            assert repr(ours) == repr(theirs)
        assert repr(quick.regression.rows) == repr(plain.regression.rows)
        assert_array_equal(quick.regression.variables, plain.regression.variables)
        close(quick.constrained.record.inertias, plain.constrained.record.inertias, 1e-14)


@pytest.mark.parametrize("container", [np.asarray, pd.DataFrame, labelled])
def test_a_model_does_not_change_with_its_input(container):
    cells, numbers = counts(9, 6), np.asfortranarray(np.arange(18.0).reshape(9, 2) ** 2)
    table, variables = container(cells), container(numbers)
    fit, expected = chimap.cca(table, variables), chimap.cca(table, variables).residual
    for own in (table, variables):
        getattr(own, "iloc", own)[0, 0] = 99
    assert_array_equal(fit.residual.inertias, expected.inertias)


@given(
    st.sampled_from([list("abc"), [0, 1, 2], [5, 6, 7]]),
    st.sampled_from([[0, 1, 2]] * 3 + [[2, 1, 0], [0, 1]]),
    st.sampled_from([None, "", "new", 0, 4, 1.5, ("a", 1)]),
    st.sampled_from([[1, 2, 3], [0, 0, 0], [1, -2, 3]]),
    st.sampled_from([*NUMPY[:4], "float16", "bool", "object", "Int64"]),
    st.sampled_from(["row", "frame", "column"]),
)
def test_a_new_series_or_frame_has_the_same_place(names, order, name, cells, dtype, form):
    fit = chimap.ca(pd.DataFrame(counts(3, 3), names, names))
    new = pd.Series(cells, names, name=name).astype(dtype).iloc[order]
    project = fit.project_columns if form == "column" else fit.project_rows
    quick, plain = both_ways(PLAIN_READING, project, new.to_frame().T if form == "frame" else new)
    if quick is not None:
        assert repr(quick.labels) == repr(plain.labels)
        assert_array_equal(quick.principal, plain.principal)


@given(pandas_frames(PANDAS))
def test_pandas_is_read_without_its_private_names_too(frame):
    public = SimpleNamespace(dtypes=frame.dtypes, items=frame.items)
    assert pandas_storage.column_types(public) == pandas_storage.column_types(frame)
    assert len(pandas_storage.columns_of(public)) == frame.shape[1]
    assert pandas_storage.lone_block(public) is None


@given(st.lists(st.lists(st.sampled_from(["a", "b", "é", None]), max_size=2), max_size=12))
def test_labels_that_were_seen_before_do_not_stand_in_for_others(lists):
    for items in lists:
        for dtype in ("string[pyarrow]", "str"):
            index = pd.Index(items, dtype=dtype)
            assert repr(labels.of_index(index)) == repr(tuple(index.tolist()))


def test_a_series_may_repeat_labels_as_the_fitted_table_does():
    frame = pd.DataFrame(counts(4, 3), columns=list("aab"))
    fit = chimap.ca(frame)
    close(fit.project_rows(frame.iloc[0]).principal, fit.rows.principal[:1])
