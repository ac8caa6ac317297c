"""One rule matches variables and new points with a table, and says when it is in doubt."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import chimap
from checks import close
from chimap import ChimapWarning, InputError, estimators, recode, reference
from containers import attempt
from tables import T, answers, counts, labelled

N = 12
COUNTS, ANSWERS = counts(N, 5), answers(N, 3, levels=3)
X = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9.0])
SHUFFLED = np.random.default_rng(1).permutation(N).tolist()
NAMES = [f"s{k}" for k in range(N)]


def _strata(table, x):
    fit = chimap.cca(table, np.arange(N))
    return chimap.anova(fit, strata=x > 4, n_resamples=9, rng=0).null_distribution


def _groups(table, x):
    return chimap.ca(table).plot(groups=x > 4).collections[0].get_offsets().data


def _survey(table):
    return pd.DataFrame(ANSWERS, table.index) if hasattr(table, "index") else ANSWERS


#: Each takes a table and one variable, and gives numbers that depend on how they were matched.
ROLES = {
    "predictor": lambda table, x: chimap.cca(table, x).biplot,
    "covariate": lambda table, x: chimap.cca(table, np.arange(N), covariates=x).site_scores,
    "weights": lambda table, x: chimap.mca(_survey(table), weights=x).inertias,
    "strata": _strata,
    "groups": _groups,
    "categories": lambda table, x: chimap.mca(_survey(table)).project_categories(x > 4).principal,
    "correlations": lambda table, x: chimap.mca(_survey(table)).correlations(x).values,
}
#: The table's index, the variable's, the positions to be taken, and whether that is in doubt.
INDEXES = {
    "both default": (range(N), range(N), range(N), False),
    "labels and a default": (NAMES, range(N), range(N), False),
    "from 1 and a default": (range(1, N + 1), range(N), range(N), False),
    "from 1 and a longer default": (range(1, N + 1), range(N + 1), range(1, N + 1), True),
    "from 1 and a sorted default": (range(1, N + 1), range(N, -1, -1), range(N - 1, -1, -1), True),
    "from 1 and a default called index": (
        range(1, N + 1),
        pd.Index(range(N + 1), name="index"),
        range(1, N + 1),
        True,
    ),
    "from 1 and named numbers from 0": (
        range(1, N + 1),
        pd.Index(range(N + 1), name="site"),
        range(1, N + 1),
        False,
    ),
    "filtered": ([0, *range(2, N + 1)], range(N + 1), [0, *range(2, N + 1)], False),
    "shuffled table": (SHUFFLED, range(N), SHUFFLED, True),
    "shuffled variable": (range(N), SHUFFLED, np.argsort(SHUFFLED), True),
    "two defaults of unequal length": (range(N), range(N + 1), range(N), True),
    "shuffled text and a default": (list(map(str, SHUFFLED)), range(N), range(N), True),
    "named numbers": (SHUFFLED, pd.Index(range(N), name="site"), SHUFFLED, False),
    "named and unrelated": (NAMES, pd.Index(range(N), name="site"), range(N), True),
    "text and numbers": ([str(k + 1) for k in SHUFFLED], range(1, N + 2), SHUFFLED, False),
    "a missing label": ([*range(1, N), np.nan], [np.nan, *range(1, N)], [*range(1, N), 0], False),
    "two types of day": (
        [datetime.date(2020, 1, 1 + k) for k in SHUFFLED],
        pd.date_range("2020", periods=N),
        SHUFFLED,
        False,
    ),
}


@pytest.mark.parametrize("case", INDEXES)
@pytest.mark.parametrize("role", ROLES)
def test_every_role_follows_the_same_rule(role, case):
    rows, index, taken, in_doubt = INDEXES[case]
    found, said = attempt(
        ROLES[role], pd.DataFrame(COUNTS, rows), pd.Series(X[: len(index)], index)
    )
    close(found, ROLES[role](COUNTS, X[list(taken)]))
    assert len(said.splitlines()) == in_doubt
    assert ("to match by label" in said and "to match by position" in said) == in_doubt


def test_a_doubtful_match_is_told_once_with_an_example():
    counts, sites = pd.DataFrame(COUNTS, range(1, N + 1)), pd.DataFrame({"a": X, "b": X**2})
    with pytest.warns(ChimapWarning, match="default index.* row 1 got .* at position 1") as seen:
        chimap.cca(counts, sites)
    assert len(seen) == 1


@pytest.mark.parametrize("container", [pd.DataFrame, dict, pl.DataFrame, pa.table, xr.Dataset])
@pytest.mark.parametrize("rows", [NAMES, range(101, 101 + N)], ids=["text", "numbers"])
def test_a_column_of_the_rows_labels_that_is_not_the_index_is_named(container, rows):
    sites = {"wet": X[:N], "where": [rows[k] for k in SHUFFLED]}
    if container is xr.Dataset:
        sites = {name: ("row", column) for name, column in sites.items()}
    _, said = attempt(chimap.cca, pd.DataFrame(COUNTS, rows), container(sites))
    assert "'where' holds the labels of the rows" in said
    assert "set_index" in said


def test_a_column_of_labels_is_named_even_where_it_is_not_read():
    table = pd.DataFrame(COUNTS, NAMES)
    fit = chimap.cca(table, np.arange(N), covariates={"wet": X[:N]})
    with pytest.warns(ChimapWarning, match="'site' holds the labels"):
        fit.predict(table=table, covariates=pd.DataFrame({"site": NAMES[::-1], "wet": X[:N]}))


def test_a_trend_that_equals_the_labels_is_a_predictor_like_any_other():
    years = range(2001, 2001 + N)
    fit = chimap.cca(pd.DataFrame(COUNTS, years), {"year": years, "wet": X[:N]})
    close(fit.constrained.inertias, reference.cca(COUNTS, np.c_[years, X[:N]]).constrained.inertias)


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (pd.DataFrame({"Unnamed: 0": range(N), "wet": X[:N]}), "'Unnamed: 0' looks like an ident"),
        ({"wet": X[:N], "plot_id": SHUFFLED}, "'plot_id' looks like an identifier"),
        ({"wet": X[:N], "place": NAMES}, "'place' has a different level for each row"),
        (pa.table(pd.DataFrame({"wet": X[:N]}, pd.Index(SHUFFLED, name="k"))), "'k', in which"),
    ],
)
def test_an_identifier_among_the_predictors_is_named(sites, message):
    with pytest.warns(ChimapWarning, match=message):
        chimap.cca(COUNTS, sites)


def test_labelled_variables_are_matched_with_each_other_under_a_default_index(tmp_path):
    wet, block = pd.Series(X[:N], NAMES), pd.Series(np.arange(N) % 3, NAMES)
    fit = chimap.cca(pd.DataFrame(COUNTS), wet, covariates=block.iloc[SHUFFLED])
    expected = reference.cca(COUNTS, X[:N], covariates=block.to_numpy())
    close(fit.constrained.inertias, expected.constrained.inertias)
    fit.save(tmp_path / "fit")
    draws = [
        chimap.anova(own, strata=strata, rng=0).null_distribution
        for own, strata in ((chimap.load(tmp_path / "fit"), block[::-1]), (fit, list(block)))
    ]
    close(*draws)


def test_a_column_labelled_nan_matches_itself():
    table = pd.DataFrame(T, columns=[1.0, 2.0, np.nan])  # As from crosstab(dropna=False).
    close(
        chimap.ca(table).project_rows(table.iloc[:1, ::-1]).principal,
        chimap.ca(T).rows.principal[:1],
    )
    assert len(chimap.ca(table, subset_columns=[float("nan"), 1.0]).columns) == 2


def test_new_columns_under_a_shuffled_default_index_are_matched_with_a_warning():
    table = pd.DataFrame(COUNTS)
    fit = chimap.ca(table)
    with pytest.warns(ChimapWarning, match="default index"):
        close(fit.project_columns(table.iloc[SHUFFLED]).principal, fit.columns.principal)


@pytest.mark.parametrize("container", [pd.Series, xr.DataArray])
def test_one_new_point_may_be_a_series(container):
    table, fit = labelled(), chimap.ca(labelled())
    row = fit.project_rows(container(table.loc["r2", ::-1]))
    assert row.labels == ("r2",)
    close(row.principal, fit.rows.principal[2:3])
    close(fit.project_columns(container(table.b[::-1])).principal, fit.columns.principal[1:2])
    close(fit.project_rows([container(table.loc["r2", ::-1])]).principal, row.principal)


def test_one_respondent_or_site_may_be_a_series():
    survey = pd.DataFrame(ANSWERS, NAMES, list("abc"))
    fit = chimap.mca(survey)
    close(fit.project_rows(survey.iloc[3, ::-1]).principal, fit.rows.principal[3:4])
    sites = pd.DataFrame({"wet": X[:N], "soil": list("ab") * 6})
    model = chimap.cca(COUNTS, sites)
    close(model.predict(sites.iloc[3]), model.constrained.rows.standard[3:4])


def test_a_series_of_booleans_selects_by_its_labels():
    chosen = pd.Series([True, True, False], list("cba"))
    assert chimap.ca(labelled(), subset_columns=chosen).columns.labels == ("b", "c")
    assert chimap.ca(labelled(), subset_columns=chosen.set_axis(list("xyz"))).columns.labels == (
        "a",
        "b",
    )


def test_a_single_new_row_of_a_polars_frame_keeps_its_first_answer():
    fit = chimap.mca(np.array([list("xp"), list("yq"), list("xq"), list("yq")]))
    new = pl.DataFrame({"a": ["x", "y"], "b": ["p", "q"]})
    close(fit.project_rows(new).principal, fit.rows.principal[:2])


@pytest.mark.parametrize(
    "call",
    [
        lambda: chimap.cca(labelled().T, pd.Series([1, 2, 3, 5], labelled().index)),
        lambda: chimap.cca(labelled().T.reset_index(drop=True), labelled().a),
        lambda: chimap.ca(labelled()).project_rows(labelled().T),
        lambda: chimap.ca(labelled()).project_columns(labelled().T),
    ],
)
def test_labels_of_the_other_side_suggest_transposing(call):
    with pytest.raises(InputError, match="transpose it"):
        call()


def test_the_command_line_names_its_flag_for_transposing(run, tmp_path):
    labelled().T.to_csv(table := tmp_path / "t.csv")
    labelled()[["a"]].to_csv(sites := tmp_path / "e.csv")
    status, _, errors = run("cca", table, "--predictors", sites)
    assert status == 1
    assert "--transpose" in errors


def test_a_weight_that_is_also_a_question_is_named():
    survey = pd.DataFrame(ANSWERS, columns=list("abw")) + 1
    with pytest.warns(ChimapWarning, match="'w' is the weight and a question"):
        chimap.mca(survey, weights=survey.w)


def test_a_crosstab_matches_its_weights_with_whichever_side_has_labels():
    b, weights = pd.Series(ANSWERS[:, 1], NAMES), pd.Series(X[:N], NAMES)
    table = recode.crosstab(pd.Series(ANSWERS[:, 0]), b, weights.iloc[SHUFFLED])
    close(table.values, pd.crosstab(ANSWERS[:, 0], ANSWERS[:, 1], X[:N], aggfunc="sum").fillna(0))


def test_an_estimator_says_when_positions_disagree_with_labels():
    table, wet = pd.DataFrame(COUNTS, NAMES), pd.Series(X[:N], NAMES)
    with pytest.warns(ChimapWarning, match="another order.* by position"):
        model = estimators.CCA().fit(table, wet[::-1])
    close(model.inertias_, reference.cca(COUNTS, X[:N][::-1]).constrained.inertias)


FROM_ONE = pd.DataFrame(COUNTS, range(1, N + 1), list("abcde"))
WET = pd.DataFrame({"wet": X[:N]}, FROM_ONE.index)


@pytest.mark.parametrize(("heading", "in_doubt"), [(None, True), ("site", False)])
def test_a_file_of_predictors_numbered_from_zero(heading, in_doubt, run, tmp_path):
    FROM_ONE.to_csv(tmp_path / "t.csv")
    pd.DataFrame({"wet": X}).to_csv(sites := tmp_path / "e.csv", index_label=heading)
    errors = run("cca", tmp_path / "t.csv", "--predictors", sites)[2]
    assert ("default index" in errors) == in_doubt


@pytest.mark.parametrize(
    "call",
    [
        lambda: chimap.cca(pa.table(FROM_ONE), WET[::-1]),
        lambda: chimap.cca(FROM_ONE, pa.table(WET[::-1])),
        lambda: chimap.mca(pa.table(FROM_ONE > 2), weights=WET[::-1]),
        lambda: chimap.ca(FROM_ONE).project_columns(pa.table(WET[::-1])),
    ],
)
def test_a_range_that_pandas_noted_in_an_arrow_table_is_not_passed_over_silently(call):
    with pytest.warns(ChimapWarning, match="pandas noted the index"):
        call()


@pytest.mark.parametrize("fit", [chimap.ca(FROM_ONE), chimap.mca(FROM_ONE > 2)])
@pytest.mark.parametrize("new", [pa.table, lambda own: own.reset_index(names="site")])
def test_new_columns_with_their_labels_in_a_column_of_numbers_are_named(fit, new):
    assert (
        "holds the labels of the rows" in attempt(fit.project_columns, new(WET.iloc[SHUFFLED]))[1]
    )


def test_the_levels_of_an_index_that_were_left_as_columns_are_named():
    index = pd.MultiIndex.from_product([["east", "west"], range(6)], names=["block", "place"])
    sites = WET.set_axis(index).iloc[SHUFFLED].reset_index()
    assert "'block' holds the labels" in attempt(chimap.cca, FROM_ONE.set_axis(index), sites)[1]


@pytest.mark.parametrize("kind", [estimators.CA, estimators.MCA])
def test_an_estimator_refuses_numbered_columns_in_another_order(kind):
    table = pd.DataFrame(ANSWERS + 1, columns=[1, 2, 3])
    with pytest.raises(InputError, match="same order"):
        kind().fit(table).transform(table[[3, 2, 1]])


def test_a_mask_with_only_some_of_the_labels_gets_a_warning():
    with pytest.warns(ChimapWarning, match="only 10 of the 11 labels"):
        chimap.ca(FROM_ONE[:-1], subset_rows=WET.wet[1:] > 2)


def test_series_with_unrelated_labels_are_rows_by_position():
    rows = [pd.Series(row, range(5 * k, 5 * k + 5)) for k, row in enumerate(COUNTS)]
    close(chimap.ca(rows).inertias, reference.ca(COUNTS).inertias)
    fit = chimap.ca(FROM_ONE)
    for k in (0, 1):
        close(fit.project_rows([rows[k]]).principal, fit.rows.principal[[k]])
    with pytest.warns(ChimapWarning, match="different labels, and were taken by position"):
        chimap.ca([pd.Series([1, 5], list("ab")), pd.Series([4, 2], list("bc"))])


def test_integers_in_the_subset_of_an_xarray_are_positions():
    array = xr.DataArray(FROM_ONE)
    assert chimap.ca(array, subset_rows=[0, 1, 2]).rows.labels == (1, 2, 3)
    assert chimap.ca(array, subset_rows=[1, 2, N]).rows.labels == (1, 2, N)
    with pytest.warns(ChimapWarning, match="taken as positions"):
        assert chimap.ca(array, subset_rows=[1, 2, 3]).rows.labels == (2, 3, 4)


def test_an_excluded_whole_number_may_be_given_as_text():
    assert (0, 1) not in chimap.mca(ANSWERS, exclude=[(0, "1")]).columns.labels
