"""Reading predictors, and matching them to a table and to a model."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import chimap
from checks import close, same_fit
from chimap import reference
from tables import T, counts, labelled

TABLE = labelled(counts(9, 6))
DEPTH, SOIL = [3, 1, 4, 1, 5, 9, 2, 6, 5], list("abcabcabb")
SITES = pd.DataFrame({"depth": DEPTH, "soil": SOIL}, index=TABLE.index)
EXPECTED = reference.cca(TABLE, pd.get_dummies(SITES, drop_first=True)).constrained
WITH_LABELS = {"site": list(TABLE.index[::-1]), "depth": DEPTH[::-1], "soil": SOIL[::-1]}

FORMS = {
    "pandas": SITES,
    "shuffled": SITES.sample(frac=1, random_state=0),
    "spare rows": pd.concat([pd.DataFrame({"soil": ["z"]}, index=["extra"]), SITES])[list(SITES)],
    "default index": SITES.reset_index(drop=True),
    "unused level": SITES.astype({"soil": pd.CategoricalDtype(list("zcba")), "depth": "Int64"}),
    "objects": SITES.astype(object),
    "dict": {"depth": DEPTH, "soil": np.array(SOIL)},
    "dict of series": {"depth": SITES.depth[::-1], "soil": SITES.soil.astype("category")},
    "nested lists": [list(row) for row in zip(DEPTH, SOIL, strict=True)],
    "records": SITES.to_records(index=False),
    "polars": pl.DataFrame({"soil": SOIL, "depth": DEPTH}),
    "polars with labels": pl.DataFrame(WITH_LABELS).cast({"soil": pl.Enum(list("cba"))}),
    "arrow": pa.table(WITH_LABELS),
    "booleans": pd.get_dummies(SITES, drop_first=True),
    "table": chimap.Table(pd.get_dummies(SITES, drop_first=True)[::-1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_model_and_can_be_predicted(form):
    fit = chimap.cca(TABLE, FORMS[form])
    same_fit(fit.constrained, EXPECTED)
    if form != "spare rows":
        first = np.sort(fit.predict(FORMS[form])[:, 0])
        close(first, np.sort(EXPECTED.rows.standard[:, 0]))


@pytest.mark.parametrize(
    "x",
    [
        pd.Series([5, 1, 3, 2], ["r3", "r0", "r2", "r1"]),
        pl.Series("x", [1, 2, 3, 5]),
        range(4),
        (1, 2, 3, 5),
    ],
    ids=["shuffled series", "polars", "range", "tuple"],
)
def test_a_single_predictor(x):
    expected = reference.cca(T, x).constrained.inertias[0] if isinstance(x, range) else 0.06909
    assert chimap.cca(labelled(), x).constrained.inertias == pytest.approx([expected], abs=5e-6)


def test_a_shuffled_table_keeps_its_default_labels():
    order = np.random.default_rng(0).permutation(9)
    with pytest.warns(chimap.ChimapWarning, match="default index"):
        fit = chimap.cca(TABLE.reset_index(drop=True).iloc[order], SITES.reset_index(drop=True))
    close(fit.constrained.inertias, EXPECTED.inertias)


def test_variables_are_matched_with_each_other_if_the_table_has_no_labels():
    depth, soil = SITES.depth, SITES.soil[::-1]
    same_fit(chimap.cca(TABLE.to_numpy(), {"depth": depth, "soil": soil}).constrained, EXPECTED)
    partial = chimap.cca(TABLE.to_numpy(), depth, covariates=soil)
    close(partial.conditional_inertia + partial.constrained_inertia, EXPECTED.total_inertia)
    tests = [chimap.anova(partial, strata=strata, rng=0) for strata in (soil, SOIL)]
    close(tests[0].null_distribution, tests[1].null_distribution)


def changed(column, row, value):
    sites = SITES.astype(object)
    sites.loc[row, column] = value
    return sites


@pytest.mark.parametrize(
    ("predictors", "message"),
    [
        (changed("depth", "r2", np.nan), "predictor 'depth' is missing in row 'r2'"),
        (changed("soil", "r3", None), "predictor 'soil' is missing in row 'r3'"),
        (changed("soil", "r3", None).astype("category"), "'soil' is missing in row 'r3'"),
        (changed("depth", "r2", np.inf), "'depth' is infinite in row 'r2'"),
        (changed("depth", "r4", "4x"), "'depth', row 'r4': '4x' does not fit in"),
        (changed("soil", "r4", 2), "'soil', row 'r4': 2 does not fit in"),
        (changed("depth", "r1", 1j), "neither a real number"),
        (pl.DataFrame({"x": [None, *DEPTH[1:]]}), "'x' is missing in row 'r0'"),
        (np.ma.masked_equal(DEPTH, 1), "predictor 0 is missing in rows 'r1', 'r3'"),
        (SITES.drop("r5"), "has no row labelled 'r5'"),
        (pd.concat([SITES, SITES[:1]]), "more than one row of predictor 'depth' is labelled 'r0'"),
        (SITES[["depth", "depth"]], "more than one predictor 'depth'"),
        (DEPTH[1:], "has 8 rows, but the table has 9"),
        ({"day": pd.date_range("2020", periods=9)}, "is a date"),
        ({"x": 3}, "one value for each row"),
        ([[1, 2]] * 8 + [[1]], "one value for each row"),
        (np.zeros((9, 2, 2)), "expected each predictor as a column"),
        ("sites.csv", "expected each predictor as a column"),
        (None, "expected each predictor as a column"),
        (SITES[[]], "at least one"),
        (pl.DataFrame(WITH_LABELS).lazy(), "lazy"),
    ],
)
def test_bad_predictors_are_named(predictors, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.cca(TABLE, predictors)


def test_numbers_that_came_as_text_get_a_warning():
    with pytest.warns(chimap.ChimapWarning, match="'depth' is text .* correct '4,0'"):
        chimap.cca(TABLE, {"depth": ["4,0", *map(str, DEPTH[1:])]})


def test_new_sites_are_matched_by_name_and_may_bring_other_columns():
    fit = chimap.cca(TABLE, SITES[["soil"]], covariates=SITES[["depth"]])
    new = SITES.iloc[[4, 0]].assign(notes=[None, pd.Timestamp(0)])
    close(fit.predict(new, covariates=new[::-1]), fit.constrained.rows.standard[[4, 0]])
    close(fit.predict(table=TABLE.iloc[[4, 0], ::-1], covariates=SITES), fit.site_scores[[4, 0]])
    assert fit.predict_profiles(new, covariates=new).row_labels == ("r4", "r0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"predictors": changed("soil", "r1", "peat")}, "row 'r1': 'peat' is not a known level"),
        ({"predictors": SITES[["soil"]]}, "lack the predictor 'depth'"),
        ({"predictors": [3.0, 1.0]}, "have 1 predictors, but the model has 2"),
        ({"predictors": SITES.assign(depth="deep")}, "is a number in the model"),
        ({"predictors": SITES, "covariates": SITES}, "has no covariates"),
        ({"predictors": SITES, "table": TABLE}, "either"),
        ({}, "either"),
    ],
)
def test_bad_new_sites_are_named(options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.cca(TABLE, SITES).predict(**options)


def test_a_files_labels_match_the_numbers_in_a_frames_index():
    table = chimap.Table(T, ["7", "9", "12", "3"])
    fit = chimap.cca(table, pd.Series([5, 3, 2, 1], [3, 12, 9, 7]))
    close(fit.constrained.inertias, [0.06909], 1e-5)
