"""Supplementary points that are named in the call."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chimap
from checks import close, close_up_to_sign, same_fit
from chimap import InputError, reference
from containers import FRAMES
from strategies import effort, seeds
from tables import STORAGES, answers, counts, labelled

TABLE = labelled(counts(12, 7) + 1)
WHOLE = TABLE.assign(kind=list("uvw") * 4, depth=np.linspace(-3, 5, 12))
WHOLE = WHOLE[["a", "kind", *"bcd", "depth", *"efg"]]
ROLES = {
    "supplementary_rows": ["r5", "r0"],
    "supplementary_columns": "c",
    "supplementary": "kind",
    "supplementary_numbers": ["depth"],
}
ACTIVE = TABLE.drop(index=["r0", "r5"], columns="c")
SURVEY = pd.DataFrame(answers(60, 5), [f"r{i}" for i in range(60)], list("abcde")).assign(
    age=np.arange(60.0) % 17, w=np.arange(60) % 3 + 1
)


def test_the_childrens_table_has_factominers_supplementary_points(read):
    table = read("reference/children.csv")  # Its corner is missing.
    fit = chimap.ca(table, supplementary_rows=slice(14, None), supplementary_columns=[5, 6, 7])
    close_up_to_sign(fit.supplementary_rows["comfort"].principal[None, :1], [[0.209670]], 1e-6)
    same_fit(fit, reference.ca(table.iloc[:14, :5]))


@pytest.mark.parametrize("container", [own for own in FRAMES if own != "dataset"])
def test_every_role_is_taken_out_of_any_frame(container):
    fit, expected = chimap.ca(FRAMES[container](WHOLE), **ROLES), reference.ca(ACTIVE)
    same_fit(fit, expected)
    rest = WHOLE.loc[ACTIVE.index]
    assert (fit.supplementary_rows.labels, fit.rows.labels) == (("r5", "r0"), tuple(rest.index))
    close(
        fit.supplementary_rows.principal,
        reference.project_rows(ACTIVE, TABLE.loc[["r5", "r0"], ACTIVE.columns]),
    )
    close(fit.supplementary_columns.principal, reference.project_columns(ACTIVE, rest[["c"]]))
    sums = reference.project_rows(ACTIVE, ACTIVE.groupby(rest.kind).sum())
    close(fit.supplementary_categories.principal, sums)
    close(fit.supplementary_categories.distances, np.linalg.norm(sums, axis=1))
    moments = np.cov(rest.depth, expected.rows.principal.T, aweights=expected.rows.masses)
    close(
        fit.supplementary_numbers["depth"].principal,
        moments[0, 1:] / np.sqrt(moments[0, 0] * moments.diagonal()[1:]),
    )


@effort(0.3)
@given(
    seeds,
    st.sampled_from(list(STORAGES)),
    st.sampled_from([{}, {"gamma": 0.4}, {"power": 0.5}]),
    st.data(),
)
def test_naming_points_is_fitting_without_them_and_projecting(seed, storage, options, data):
    table = counts(9, 8, seed) + 1
    rows, columns = (
        data.draw(st.lists(st.integers(0, n - 1), min_size=1, max_size=4, unique=True))
        for n in table.shape
    )
    fit = chimap.ca(
        STORAGES[storage](table), supplementary_rows=rows, supplementary_columns=columns, **options
    )
    plain = chimap.ca(np.delete(np.delete(table, rows, 0), columns, 1), **options)
    close(fit.rows.principal, plain.rows.principal, 1e-7)
    close(
        fit.supplementary_rows.cos2,
        plain.project_rows(np.delete(table[rows], columns, 1)).cos2,
        1e-7,
    )
    close(
        fit.supplementary_columns.cos2,
        plain.project_columns(np.delete(table[:, columns], rows, 0)).cos2,
        1e-7,
    )
    assert fit.supplementary_columns.labels == tuple(columns)


def test_new_points_may_have_the_layout_of_the_whole_table():
    fit, expected = chimap.ca(WHOLE, **ROLES), reference.ca(ACTIVE)
    for row in (
        WHOLE[1:2],
        FRAMES["polars"](WHOLE[1:2]),
        WHOLE.iloc[1],
        WHOLE.iloc[1].to_dict(),
        ACTIVE[:1],
    ):
        close(fit.project_rows(row).principal, expected.rows.principal[:1])
    for column in (TABLE[["a"]][::-1], TABLE[["a"]].to_numpy(), ACTIVE[["a"]]):
        close(fit.project_columns(column).principal, expected.columns.principal[:1])
    fit = chimap.ca(TABLE.to_numpy(), supplementary_rows=[0, 5], supplementary_columns=2)
    for row in (TABLE[1:2], TABLE[1:2].to_numpy(), ACTIVE[:1]):
        close(fit.project_rows(row).principal, expected.rows.principal[:1])
    codes = SURVEY.to_numpy()[:, :5]
    for fit in (chimap.mca(codes, supplementary=1), chimap.famd(codes, supplementary_numbers=1)):
        for rows in (codes[:4], codes[:4, [0, 2, 3, 4]]):
            close(fit.project_rows(rows).principal, fit.rows.principal[:4])


@pytest.mark.filterwarnings("ignore:.*by position:chimap.ChimapWarning")
@pytest.mark.parametrize("index", [None, range(60), range(1, 61)])
def test_variables_are_matched_with_a_part_as_they_would_be_with_the_whole(index, tmp_path):
    codes = SURVEY.to_numpy()[:, :5]
    data = codes if index is None else pd.DataFrame(codes, index)
    ages = pd.Series(SURVEY.age.to_numpy(), range(1, 61))
    for made in (
        chimap.mca(data, supplementary_rows=slice(1)),
        chimap.class_mca(data, slice(1, None)),
    ):
        made.save(tmp_path / "fit")
        expected = np.corrcoef(ages[1:], made.rows.principal[:, 0])[0, 1]
        for fit in (made, chimap.load(tmp_path / "fit")):
            for values in (ages, ages.to_numpy(), ages.to_numpy()[1:]):
                close(chimap.describe_axes(fit, values, 1).estimate, [expected])


def test_one_label_of_a_multiindex_is_one_row():
    table = TABLE.set_axis(pd.MultiIndex.from_product([list("xy"), range(6)]))
    assert chimap.ca(table, supplementary_rows=("x", 1)).supplementary_rows.labels == (("x", 1),)


def test_a_subset_counts_positions_in_the_whole_table():
    fit = chimap.ca(WHOLE, subset_columns=[0, 6, 8], subset_rows=slice(6, None), **ROLES)
    assert fit.columns.labels == tuple("aeg")
    same_fit(fit, reference.ca(ACTIVE, subset_columns=[0, 3, 5], subset_rows=range(4, 10)))
    assert np.isfinite(fit.supplementary_categories.principal).all()


@pytest.mark.parametrize("inertia", ["indicator", "greenacre"])
def test_a_survey_has_its_questions_numbers_respondents_and_weights_by_name(inertia):
    roles = {"supplementary": ["d", "e"], "supplementary_numbers": "age", "weights": "w"}
    fit = chimap.mca(SURVEY, inertia=inertia, supplementary_rows=["r1"], **roles)
    rest = SURVEY.drop("r1")
    plain = chimap.mca(rest[list("abc")], inertia=inertia, weights=rest.w)
    close(fit.inertias, reference.mca(rest[list("abc")], inertia=inertia, weights=rest.w)[1])
    close(
        fit.supplementary_categories.principal, plain.project_categories(rest[["d", "e"]]).principal
    )
    close(fit.supplementary_numbers.principal, plain.correlations(rest.age))
    close(fit.supplementary_rows.principal, plain.project_rows(SURVEY.loc["r1"]).principal)
    again = chimap.mca(
        SURVEY[list("abc")], inertia=inertia, supplementary_rows=[1], weights=SURVEY.w[::-1]
    )
    close(again.inertias, fit.inertias)


def test_a_copy_of_an_active_variable_lies_on_it_in_famd():
    data = SURVEY[["age", "w"]].assign(a=SURVEY.a.map(str), twin=SURVEY.a, years=12 * SURVEY.age)
    fit = chimap.famd(data, supplementary="twin", supplementary_numbers="years")
    close(fit.supplementary_categories.principal, fit.columns.principal[2:])
    close(fit.supplementary_categories.cos2, fit.columns.cos2[2:])
    close(fit.supplementary_numbers.principal, fit.columns.principal[:1])


def test_they_appear_in_the_summary_the_frames_the_map_and_the_saved_file(tmp_path):
    chimap.ca(WHOLE, **ROLES).save(tmp_path / "fit")
    fit = chimap.load(tmp_path / "fit")
    for words in ("Supplementary rows", "Supplementary columns", "kind: u", "correlation 2"):
        assert words in fit.summary()
    rows, columns = fit.to_frame(of="rows"), fit.to_frame(of="columns")
    assert rows.role.tolist() == ["active"] * 10 + ["supplementary"] * 2 + ["category"] * 3
    assert columns.role[["c", "depth"]].tolist() == ["supplementary", "number"]
    close(rows.principal_2["r5"], fit.supplementary_rows["r5"].principal[1])
    texts = {own.get_text(): own for own in fit.plot().texts}
    close(texts["kind: u"].xy, fit.supplementary_categories["u"].principal[:2])
    assert {"r5", "c", "depth"} <= texts.keys()
    assert not {"r5", "c", "depth"} & {
        own.get_text() for own in fit.plot(supplementary=False).texts
    }


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: chimap.ca(TABLE, supplementary_rows=["r99"]), "no row is labelled 'r99'"),
        (lambda: chimap.ca(WHOLE, supplementary="kinds"), "did you mean 'kind'"),
        (lambda: chimap.ca(TABLE, supplementary_columns=slice(None)), "none is left"),
        (lambda: chimap.ca(TABLE, supplementary_rows=slice(None)), "none is left"),
        (
            lambda: chimap.ca(TABLE, supplementary_columns="a", supplementary_numbers="a"),
            "'a' is in both",
        ),
        (
            lambda: chimap.ca(TABLE, supplementary_rows="r1", subset_rows=[1, 2]),
            "'r1' cannot be both",
        ),
        (
            lambda: chimap.ca(WHOLE, supplementary_numbers=["depth", "kind"]),
            "'kind' is categorical",
        ),
        (lambda: chimap.ca(TABLE.assign(z=1), supplementary_numbers="z"), "'z' is constant"),
        (lambda: chimap.ca(TABLE.assign(z=-1), supplementary_columns="z"), "column 'z'.*negative"),
        (lambda: chimap.ca(da.ones((4, 4)), supplementary_rows=[0]), "read in chunks"),
        (lambda: chimap.mca(SURVEY, weights="v"), "weights= names 'v'"),
        (
            lambda: chimap.mca(
                SURVEY.iloc[:, :3].assign(c=[9] + [0, 1] * 29 + [0]), supplementary_rows=[0]
            ),
            "row 'r0': 9 is not a known",
        ),
        (
            lambda: chimap.ca(WHOLE, **ROLES).plot("row_contribution"),
            "no mass.*supplementary=False",
        ),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
