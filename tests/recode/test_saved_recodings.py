"""A loaded recoding is the one that was saved, and a damaged file is refused."""

import datetime as dt
import enum
import json
import pickle
import sys
import tracemalloc
import warnings
from contextlib import suppress
from functools import partial, reduce
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import assume, given
from hypothesis import strategies as st

import chimap
from checks import close
from chimap import InputError, Table, recode

SAVED = Path(__file__).parents[1] / "saved" / "recoded.v2.npz"
PEOPLE = pd.DataFrame(
    {
        "age": [20, 30, np.nan, 60, 41],
        "taste": [1, 5, 2, 4, 4],
        "pet": ["cat", "dog", None, "dog", "cat"],
        "tea": [1, 2, 2, 1, 1],
        "coffee": [2, 1, 1, 2, 2],
        "duel": ["A", "B", "B", None, "A"],
    },
    list("vwxyz"),
)
NEW = PEOPLE.iloc[::-1, ::-1].assign(age=[np.nan, 5, 33.3, 99, 30], taste=[3, 3, 1, 2.5, 5])
NUMBERS = PEOPLE[["age", "taste"]]

RECODERS = {
    "ratings": (NUMBERS, partial(recode.double_ratings, low=0, high=99, reverse=True)),
    "ranks": (NUMBERS, recode.double_ranks),
    "standardized": (NUMBERS, recode.double_standardized),
    "fuzzy": (NUMBERS, recode.fuzzy),
    "crisp": (NUMBERS, recode.crisp),
    "comparisons": (PEOPLE[["duel"]], partial(recode.paired_comparisons, pairs=["AB"])),
}
RECODERS = {name: (x, partial(own, missing="average")) for name, (x, own) in RECODERS.items()}
RECODERS |= {
    "indicator": (PEOPLE[["pet", "tea"]], recode.indicator),
    "rankings": (PEOPLE[["tea", "coffee"]], recode.double_rankings),
    "rankings by rows": (PEOPLE[["tea", "coffee"]], partial(recode.double_rankings, by="rows")),
    "comparisons by rows": (PEOPLE[["duel"]], partial(RECODERS["comparisons"][1], by="rows")),
}


def every_recoder():
    """Its steps are the eight recoders in the order above, a join of 6, and a join of 3."""
    tables = [recoder(x) for name, (x, recoder) in RECODERS.items() if "by rows" not in name]
    return recode.join(*tables[:2], recode.join(*tables[2:]))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("recodings") / "recoded.npz"


def reloaded(table, path):
    table.save(path)
    return chimap.load(path)


def outcome(function, *arguments):
    """What a call gives or refuses, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*arguments)
        except InputError as error:
            result = str(error)
    return result, [str(warning.message) for warning in caught]


def contents(table):
    if isinstance(table, str):
        return table
    labels = repr(table.row_labels), repr(table.column_labels)
    negative_cells = outcome(lambda: np.asarray(chimap.expected(table)))[0]  # If permitted.
    return type(table), type(table.values), np.asarray(table), labels, negative_cells


def assert_same(twin, table, *new_rows):
    np.testing.assert_equal(contents(twin), contents(table))
    assert repr(twin.learned) == repr(table.learned)
    np.testing.assert_equal(list(twin.learned.values()), list(table.learned.values()))
    for rows in new_rows:
        (ours, our_warnings), (theirs, warned) = (outcome(own.apply, rows) for own in (twin, table))
        np.testing.assert_equal(contents(ours), contents(theirs))
        assert our_warnings == warned


@pytest.mark.parametrize("container", [pd.DataFrame, np.asarray])
@pytest.mark.parametrize("name", RECODERS)
def test_each_recoding_comes_back_exactly(path, name, container):
    x, recoder = RECODERS[name]
    table, new = recoder(container(x)), container(NEW[x.columns])
    for twin in (reloaded(table, path), pickle.loads(pickle.dumps(chimap.load(path)))):
        assert_same(twin, table, new, NEW, NEW[x.columns[1:]], [[-7] * x.shape[1]])
        assert twin.apply(new).column_labels == table.column_labels
        assert twin.values.flags.writeable


COLUMNS = {
    "number": st.integers(0, 9) | st.floats(-1e6, 1e6).map(lambda x: round(x, 5)) | st.none(),
    "rating": st.sampled_from([1, 2, 2.5, 3, 5, None]),
    "word": st.sampled_from(["a", "b", "c", None]),
    "level": st.sampled_from([1, "x", ("x", 2), dt.date(2024, 5, 1), 0.5, None]),
    "duel": st.sampled_from(["A", "B", None]),
    "first": st.sampled_from([1, 2]),
}


#: With these rows no variable is constant.
FIRST_ROWS = [
    dict(zip(COLUMNS, row, strict=True))
    for row in [(-1.5, 1, "a", 1, "A", 1), (10.5, 3, "b", "x", "B", 2)]
]


@st.composite
def surveys(draw, first_rows=()):
    rows = [*first_rows, *draw(st.lists(st.fixed_dictionaries(COLUMNS), min_size=1, max_size=4))]
    frame = pd.DataFrame(rows, draw(st.sampled_from([None, list("uvwxyz")[: len(rows)]])))
    return frame.assign(second=3 - frame["first"])


def recoders(names, recoder, **options):
    """Functions from a survey to a recoded table."""

    def recoded(own, survey):
        x = survey[names]
        if own.get("missing") == "raise":  # Gaps are left to the new rows.
            x = x.ffill()
        return recoder(x, **own)

    return st.fixed_dictionaries(options).map(lambda own: partial(recoded, own))


GAPS = st.sampled_from(["average", "raise"])
RECODINGS = st.recursive(
    st.one_of(
        recoders(["number"], recode.double_ranks, missing=GAPS),
        recoders(["number", "first"], recode.double_standardized, missing=GAPS),
        recoders(["number"], recode.fuzzy, n_levels=st.integers(2, 4), missing=GAPS),
        recoders(["number", "rating"], recode.crisp, breaks=st.just([2, 4]), missing=GAPS),
        recoders(
            ["rating"],
            partial(recode.double_ratings, low=1),
            high=st.sampled_from([5, 3]),
            reverse=st.booleans(),
            missing=GAPS,
        ),
        recoders(
            ["word", "level"],
            recode.indicator,
            missing=st.sampled_from(["category", "exclude", "raise"]),
        ),
        recoders(["first", "second"], recode.double_rankings),
        recoders(["duel"], partial(recode.paired_comparisons, pairs=["AB"]), missing=GAPS),
    ),
    lambda parts: st.lists(parts, min_size=1, max_size=3).map(
        lambda own: lambda x: recode.join(*(part(x) for part in own))
    ),
    max_leaves=5,
)


@given(RECODINGS, surveys(FIRST_ROWS), surveys())
def test_any_recoding_comes_back_exactly(path, recoding, survey, new):
    table, _ = outcome(recoding, survey)
    assume(not isinstance(table, str))
    twin = reloaded(table, path)
    assert_same(twin, table, survey, new, new.drop(columns="number"))
    assert twin.apply(survey[:2]).values.tolist() == table.values[:2].tolist()
    assert_same(reloaded(recode.join(twin, twin), path), recode.join(table, table), new)


def test_a_loaded_recoding_places_new_rows_on_a_loaded_fit(path):
    table = every_recoder()
    assert table.values.min() < 0
    fit, twin = chimap.ca(table), reloaded(table, path)
    np.testing.assert_array_equal(chimap.ca(twin).inertias, fit.inertias)
    points = reloaded(fit, path).project_rows(twin.apply(NEW))
    np.testing.assert_array_equal(points.principal, fit.project_rows(table.apply(NEW)).principal)


def test_a_missing_value_gets_the_mean_of_the_first_rows(path):
    twin = reloaded(recode.double_ratings([1, 2, None, 3], 1, 5, missing="average"), path)
    assert twin.apply([None, 5]).values.tolist() == [[3, 1], [0, 4]]


def test_a_sparse_table_is_never_dense(path):
    answers = {"shop": pd.Categorical(np.arange(20_000) % 1000), "size": np.arange(20_000) % 7}
    table = recode.join(
        recode.indicator({"shop": answers["shop"]}), recode.fuzzy({"size": answers["size"]})
    )
    tracemalloc.start()
    try:
        twin = reloaded(table, path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * np.prod(table.shape) / 10
    for values in (twin.values, twin.apply(answers).values):
        assert type(values) is sp.csr_array
        assert (values != table.values).nnz == 0


def test_a_table_without_columns_comes_back(path):
    table = recode.indicator({"pet": [None, None]}, missing="exclude")
    assert_same(reloaded(table, path), table, {"pet": [None]}, {"pet": ["cat"]})


def test_joins_may_be_nested_beyond_the_recursion_limit(path):
    table = inner = recode.fuzzy({"age": [1, 2, 4]})
    for _ in range(sys.getrecursionlimit()):
        table = recode.join(table)
    assert_same(reloaded(table, path), recode.join(inner), {"age": [3]})


def test_columns_keep_their_labels_where_an_item_is_saved_as_its_value(path):
    drink = enum.Enum("Drink", {"TEA": "tea", "MILK": "milk"}, type=str)
    table = recode.paired_comparisons([["tea"], ["milk"]], [tuple(drink)])
    assert reloaded(table, path).apply([["milk"]]).column_labels == table.column_labels


def test_a_variable_may_be_named_nan(path):
    data = {np.nan: [1, 2, 4]}
    assert_same(reloaded(recode.fuzzy(data), path), recode.fuzzy(data), data)


@pytest.mark.parametrize("name", [None, "site"])
def test_numbered_rows_are_matched_as_before(path, name):
    table = recode.fuzzy(pd.Series([1, 2, 4], pd.RangeIndex(3, name=name)))
    other = Table([[1], [2], [3]], list("abc"))
    twin = reloaded(table, path)
    assert outcome(recode.join, twin, other)[1] == outcome(recode.join, table, other)[1]
    assert bool(outcome(recode.join, twin, other)[1]) == (name is not None)


def test_what_a_file_cannot_hold_is_refused_and_nothing_is_written(tmp_path):
    by_function = recode.Recoded(Table([[1, 2]]), {}, Table)
    narrowed, unsorted = recode.fuzzy([1, 2, 4]), recode.fuzzy([1, 2, 4])
    narrowed.values, narrowed.column_labels = narrowed.values[:, :2], None
    unsorted.learned[0][0] = 9
    for table, message in [
        (by_function, "a file holds no code"),
        (recode.join(by_function, by_function), "a file holds no code"),
        (recode.indicator({"type": [int, str, int]}), "is a type, which cannot be saved"),
        (narrowed, "has 2 columns, but its recoding makes 3"),
        (unsorted, "variable 0 was changed"),
    ]:
        with pytest.raises(InputError, match=message):
            table.save(tmp_path / "recoded.npz")
    assert list(tmp_path.iterdir()) == []


def parts_of(path):
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    return json.loads(arrays.pop("chimap").tobytes()), arrays


def written(path, header, arrays):
    np.savez(path, chimap=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    return path


def test_a_recoding_is_written_in_format_2(path):
    recode.fuzzy([1, 2, 4]).save(path)
    header, _ = parts_of(path)
    assert (header["format_version"], header["kind"]) == (2, "Recoded")


def test_a_file_of_format_2_opens_whole_and_still_recodes():
    saved, fresh = chimap.load(SAVED), every_recoder()
    assert list(saved.learned) == list(fresh.learned)
    for old, new in [(saved, fresh), (saved.apply(NEW), fresh.apply(NEW))]:
        assert (old.row_labels, old.column_labels) == (new.row_labels, new.column_labels)
        close(old.values, new.values, 1e-14)
    close(chimap.ca(saved).inertias, chimap.ca(fresh).inertias)


def as_sparse(header, arrays):
    values = sp.csr_array(arrays["table/data"])
    header["table"]["layout"] = "csr"
    arrays |= {f"table/{part}": getattr(values, part) for part in ("data", "indices", "indptr")}
    return header, arrays


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("format_version", 1, "format_version"),
        ("named_numbering", True, "named_numbering"),
        ("steps", {}, "steps does not fit"),
        ("steps/0/kind", "eval", "steps/0/kind"),
        ("steps/0/names", ["age", "age"], "steps/0/names"),
        ("steps/0/names", [{"decimal": ["sNaN"]}, "age"], "hash"),
        ("steps/0/sizes", 2**62, "steps/0/parameters"),
        ("steps/0/sizes", -3, "steps/0/sizes"),
        ("steps/0/parameters", 100, "steps/0/parameters"),
        ("steps/1/parameters", 100, "steps/1/parameters"),
        ("steps/2/parameters", np.inf, "steps/2/parameters"),
        ("steps/3/parameters", 100, "steps/3/parameters"),
        ("steps/4/averages", np.nan, "steps/4/averages"),
        ("steps/5/pairs", [["A", "A"]], "steps/5/pairs"),
        ("steps/6/levels", ["cat", [1, 2]], "steps/6/levels"),
        ("steps/6/levels", [["cat", "cat", None], [1, 2]], "steps/6/levels"),
        ("steps/7/by", "rows", "steps/7/columns"),
        ("steps/8/count", 10**15, "steps/8/count"),
        ("steps/9/count", 2, "steps does not fit"),
        ("learned/positions", 99, "learned/positions"),
        ("table/indices", 10**6, "sparse"),
        ("table/indptr", -1, "index pointer"),
    ],
)
def test_a_changed_file_is_refused(path, place, value, message):
    header, arrays = as_sparse(*parts_of(SAVED))
    if place in arrays:
        arrays[place][0] = value
    else:
        *parents, name = place.split("/")
        reduce(dict.get, parents, header)[name] = value
    with pytest.raises(InputError, match=f"damaged.*{message}"):
        chimap.load(written(path, header, arrays))


def places(tree, parents=()):
    for name, item in tree.items():
        yield parents, name
        if isinstance(item, dict):
            yield from places(item, (*parents, name))


VALUES = [None, True, -1, 2**70, 0.5, "rows", "crisp", "join", [], [[]], [0, 0], {}, {"a": 1}]
EDITS = [
    lambda array: array[:0],
    lambda array: array[1:],
    lambda array: array[::-1],
    lambda array: array[None],
    lambda array: array.astype(np.float32),
    lambda array: np.zeros_like(array),
    lambda array: np.full_like(array, 2**31 - 1),
]


@given(st.data())
def test_any_change_gives_an_input_error_or_a_recoding_that_works(path, data):
    header, arrays = parts_of(SAVED)
    if data.draw(st.booleans()):
        as_sparse(header, arrays)
    if data.draw(st.booleans()):
        parents, name = data.draw(st.sampled_from(list(places(header))))
        reduce(dict.get, parents, header)[name] = data.draw(st.sampled_from(VALUES))
    else:
        name = data.draw(st.sampled_from(list(arrays)))
        arrays[name] = data.draw(st.sampled_from(EDITS))(arrays[name])
    with suppress(InputError):
        table = chimap.load(written(path, header, arrays))
        assert repr(table).startswith("Table of 5 rows")
        assert table.apply(NEW).shape == table.shape


def test_a_cut_or_a_flipped_byte_never_gives_another_recoding(path):
    whole, expected = SAVED.read_bytes(), chimap.load(SAVED)
    for at in range(0, len(whole), 53):
        path.write_bytes(whole[:at])
        with pytest.raises(InputError, match="cut off"):
            chimap.load(path)
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        with suppress(InputError):
            assert_same(chimap.load(path), expected, NEW)
