import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import chimap
from checks import close
from chimap import reference
from chimap.estimators import CA, CCA, MCA
from tables import T, answers, counts, labelled

ESTIMATORS = [CA(), CA(gamma=0.0), MCA(), MCA(handle_unknown="ignore"), CCA()]
# The checks' random numbers are all different, and so look like identifiers to an MCA.
of_random_numbers = pytest.mark.filterwarnings("ignore::chimap.ChimapWarning")


@of_random_numbers
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_the_estimator_checks_pass(estimator, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")
    results = estimator_checks.check_estimator(estimator, on_fail=None)
    assert len(results) > 40
    assert [
        (own["check_name"], own["exception"]) for own in results if own["status"] != "passed"
    ] == []


@of_random_numbers
@pytest.mark.filterwarnings("ignore:X .* feature names")
@pytest.mark.parametrize("estimator", [CA(), MCA(), CCA()], ids=repr)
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


def test_cca_matches_rows_by_position():
    table, x = counts(12, 5), np.arange(12.0) ** 2
    y = pd.DataFrame({"x": x, "soil": list("ab" * 6)}, index=range(12)[::-1])
    model, expected = (
        CCA().fit(pd.DataFrame(table), y),
        reference.cca(table, np.c_[x, np.arange(12) % 2]),
    )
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
