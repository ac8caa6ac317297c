import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
import sklearn
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import chimap
from checks import close
from chimap import reference
from chimap.estimators import CA, CCA, FAMD, MCA, MFA
from tables import T, answers, counts, labelled

ESTIMATORS = [
    *(CA(gamma=gamma) for gamma in (1.0, 0.0, 0.5)),
    CA(None, solver="lanczos"),
    *(MCA(inertia=inertia) for inertia in ("indicator", "burt", "benzecri", "greenacre")),
    *(MCA(missing=missing) for missing in ("exclude", "raise")),
    *(MCA(missing=missing, handle_unknown="ignore") for missing in ("category", "raise")),
    CCA(),
    CCA(None),
    *(kind(missing=missing) for kind in (FAMD, MFA) for missing in ("category", "mean")),
]
# The checks' random numbers are all different, and so look like identifiers to an MCA.
of_random_numbers = pytest.mark.filterwarnings("ignore::chimap.ChimapWarning")


@of_random_numbers
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_the_estimator_checks_pass(estimator, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")
    results = estimator_checks.check_estimator(estimator, on_fail=None)
    assert len(results) > 40
    failed = {
        own["check_name"]: str(own["exception"]) for own in results if own["status"] != "passed"
    }
    if sklearn.__version__ == "1.6.1" and getattr(estimator, "missing", None) == "raise":
        # Its check subtracts a mean from its own integers in place, before it calls the estimator.
        assert "Cannot cast ufunc" in failed.pop("check_positive_only_tag_during_fit")
    if isinstance(estimator, MCA) and estimator.handle_unknown == "error":
        # These transform rows that the fit never saw, whose answers it is told to refuse.
        for storage in ("dense", "sparse"):
            assert "not a known level" in failed.pop(
                f"check_sample_weight_equivalence_on_{storage}_data"
            )
    assert failed == {}


@of_random_numbers
@pytest.mark.filterwarnings("ignore:X .* feature names")
@pytest.mark.parametrize("estimator", [CA(), MCA(), CCA(), FAMD(), MFA()], ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        "dataframe_column_names_consistency",
        "transformer_get_feature_names_out_pandas",
        "get_feature_names_out_error",
        "set_output_transform_pandas",
        "set_output_transform_polars",
    ],
)
def test_feature_names_and_output_follow_the_conventions(estimator, check):
    # Under the name "CCA", two of them would expect the pair of arrays that scikit-learn's gives.
    getattr(estimator_checks, f"check_{check}")(f"chimap's {estimator!r}", estimator)


@pytest.mark.parametrize("storage", [np.array, sp.csr_matrix, sp.coo_array, labelled, chimap.Table])
@pytest.mark.parametrize("gamma", [1, 0.5])
def test_ca_gives_principal_coordinates(storage, gamma):
    model, expected = CA(5, gamma=gamma), reference.ca(T, gamma=gamma)
    close(model.fit_transform(storage(T)), expected.rows.principal)
    close(model.transform(storage(T)), expected.rows.principal)
    close(model.components_, expected.columns.standard.T)
    close(model.explained_inertia_ratio_, expected.inertias / expected.total_inertia)


def test_empty_rows_and_columns_do_not_stop_a_pipeline():
    table = np.pad(T, ((0, 1), (0, 1)))
    model, expected = CA(), np.vstack([reference.ca(T).rows.principal, [0, 0]])
    close(model.fit_transform(table), expected)
    close(model.transform(table + np.array([0, 0, 0, 9])), expected)


def test_repeated_sparse_entries_add_up_before_they_are_checked():
    places, expected = ([0, 0, 0, 1, 1], [0, 0, 1, 0, 1]), reference.ca([[400, 3], [1, 9]])
    narrow = sp.coo_array((np.array([200, 200, 3, 1, 9], np.uint8), places))
    corrected = sp.csr_array(([401, -1, 3, 1, 9], places[1], [0, 3, 5]))
    spare = sp.csr_array([[400.0, 3], [1, 9]])
    spare.data, spare.indices = np.append(spare.data, np.nan), np.append(spare.indices, 0)
    for table in (narrow, corrected, spare):
        for fit in (CA().fit, CA().partial_fit):
            close(fit(table).transform(table), expected.rows.principal)
        close(CCA().fit(table, [0, 1]).inertias_, expected.inertias)


def broken(layout, part):
    table = sp.csr_array(T).asformat(layout)
    getattr(table, part)[5] = 2**30
    return table


@pytest.mark.parametrize("estimator", [CA(), MCA(missing="raise"), CCA()], ids=repr)
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (broken("coo", "row"), "entry 5: the sparse row index"),
        (broken("csc", "indices"), "column 1: the sparse index"),
        (sp.csr_array(np.where(T == 7, np.nan, T)), "missing"),
        (np.ma.masked_equal(T, 7), "NaN|missing"),
        (da.from_array(T), "compute"),
        (pl.from_numpy(T).lazy(), "lazy"),
    ],
    ids=["coo", "csc", "sparse NaN", "masked", "dask", "lazy"],
)
def test_what_a_conversion_would_hide_is_refused(estimator, table, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(table, [1, 2, 3, 5])


@pytest.mark.parametrize("estimator", [CA(), CCA()], ids=repr)
def test_a_negative_cell_has_its_place(estimator):
    table, y = np.pad(T, ((0, 0), (0, 1))), [1, 2, 3, 5]
    bad = table.copy()
    bad[2, 3] = -1
    for call in (lambda: estimator.fit(bad, y), lambda: estimator.fit(table, y).transform(bad)):
        with pytest.raises(chimap.InputError, match=r"^Negative values in data.*row 2, column 3"):
            call()


def test_parameters_that_are_set_after_a_stream_wait_for_the_next_fit():
    model = CA(2).partial_fit(T).set_params(n_components=1, gamma=0.0)
    close(model.transform(T), reference.ca(T).rows.principal)
    model.set_params(gamma=1.0).partial_fit(T)
    close(model.transform(T), reference.ca(T, 1).rows.principal)


def test_recoded_measurements_may_be_negative():
    doubled = chimap.recode.double_standardized(T)
    close(CA().fit(doubled).transform(doubled), chimap.ca(doubled, 2).rows.principal)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_mca_takes_every_column_as_a_question(frame):
    given = frame({"a": list("xxyyzzxy"), "b": list("ppqqrrqr"), "c": list("uuuvvvvu")})
    model = MCA().fit(given)
    close(model.inertias_, [0.74462, 0.50684], 1e-5)
    close(model.transform(given[:1]), model.result_.rows.principal[:1])
    assert model.result_.questions == ("a", "b", "c")
    new = frame({"a": ["NEW"], "b": ["p"], "c": ["u"]})
    with pytest.raises(chimap.InputError, match=r"'NEW' is not a known level.*handle_unknown"):
        model.transform(new)
    assert np.isfinite(model.set_params(handle_unknown="ignore").transform(new)).all()


@pytest.mark.parametrize("container", [np.array, pd.DataFrame])
@pytest.mark.parametrize(("cell", "fault"), [(np.nan, "missing .NaN."), (-np.inf, "infinite")])
def test_an_mca_that_refuses_gaps_names_them_in_fit_and_transform(container, cell, fault):
    good = answers(30, 3).astype(float)
    bad, model = good.copy(), MCA(missing="raise", handle_unknown="ignore")
    bad[4, 1] = cell
    for call in (model.fit(container(good)).transform, model.fit):
        with pytest.raises(chimap.InputError, match=f"question 1 is {fault} in row 4"):
            call(container(bad))


def test_cca_matches_rows_by_position():
    table, x = counts(12, 5), np.arange(12.0) ** 2
    y = pd.DataFrame({"x": x, "soil": list("ab" * 6)}, index=range(12)[::-1])
    with pytest.warns(chimap.ChimapWarning, match="by position"):
        model = CCA().fit(pd.DataFrame(table), y)
    expected = reference.cca(table, np.c_[x, np.arange(12) % 2])
    close(model.inertias_, expected.constrained.inertias)
    close(model.transform(table), expected.site_scores)


def test_a_search_tunes_a_pipeline():
    survey = answers(200, 6)
    pipeline = make_pipeline(
        MCA(handle_unknown="ignore").set_output(transform="pandas"), LogisticRegression()
    )
    target = chimap.mca(survey, 2).rows.principal[:, 1] > 0
    search = GridSearchCV(pipeline, {"mca__n_components": [1, 3]}, cv=3).fit(survey, target)
    assert search.best_estimator_[-1].feature_names_in_.tolist() == ["mca0", "mca1", "mca2"]


@pytest.mark.parametrize("estimator", [CA(), MCA()], ids=repr)
def test_a_tables_labels_count_like_a_frames(estimator):
    table = chimap.Table(frame := labelled(answers(30, 3) + 1))
    estimator.fit(table)
    assert estimator.result_.rows.labels == table.row_labels
    close(estimator.transform(table), estimator.transform(frame))
    with pytest.raises(chimap.InputError, match="same order"):
        estimator.transform(chimap.Table(frame[["c", "b", "a"]]))
