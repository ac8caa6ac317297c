"""Multiple and joint CA against the reference and R's mjca, and their awkward cases."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chimap
from checks import close, close_up_to_sign, distinct_axes, same_fit, same_space
from chimap import reference
from degenerate import allow_identifiers
from memory import MB, far_below_dense, memory_below
from strategies import subsets, surveys, ways, weighted
from tables import SOLVERS, answers

M = pd.DataFrame({"a": list("xxyyzzxy"), "b": list("ppqqrrqr"), "c": list("uuuvvvvu")})
CODES = np.column_stack([pd.factorize(M[name])[0] for name in M])
KINDS = ["indicator", "burt", "benzecri", "greenacre"]
pytestmark = pytest.mark.filterwarnings("ignore:.*disconnected:chimap.ChimapWarning")


def some_weights(count, seed):
    return None if seed is None else np.random.default_rng(seed).lognormal(size=count)


@allow_identifiers
@given(weighted(surveys), ways, st.none() | st.integers(1, 6))
def test_it_is_the_ca_of_the_indicator_matrix(sample, way, n_axes):
    survey, weights = sample
    with way.active() as how:
        fit = chimap.mca(survey, n_axes, weights=weights, **how)
    expected = reference.mca(survey, weights=1 if weights is None else weights)[0]
    assert fit.n_axes == min(expected.n_axes, n_axes or expected.n_axes)
    if len(survey) < 1000:
        same_fit(fit, expected)
    close(fit.inertias, expected.inertias[: fit.n_axes], 1e-12)
    close(fit.eta2.mean(axis=0), fit.inertias, 1e-8)
    again = fit.project_rows(survey)
    close(again.principal, fit.rows.principal, 1e-8)
    close(again.distances, expected.rows.distances)


@allow_identifiers
@given(weighted(surveys), st.sampled_from(KINDS[1:]), st.none() | st.integers(1, 3))
def test_other_inertias_change_only_the_categories_principal_coordinates(sample, kind, n_axes):
    survey, weights = sample
    fit = chimap.mca(survey, n_axes, inertia=kind, weights=weights)
    plain, inertias, total = reference.mca(
        survey, inertia=kind, weights=1 if weights is None else weights
    )
    close(fit.inertias, inertias[:n_axes], 1e-11)
    close([fit.total_inertia, fit.columns.inertias.sum()], [total, total], 1e-11)
    axes = np.flatnonzero(distinct_axes(plain.singular_values)[: fit.n_axes])
    close(
        fit.columns.principal[:, axes],
        plain.columns.standard[:, axes] * np.sqrt(inertias[axes]),
        1e-6,
    )
    for name in ("principal", "standard", "cos2"):
        close(getattr(fit.rows, name)[:, axes], getattr(plain.rows, name)[:, axes], 1e-6)
    close(fit.coordinates("column_principal")[0], fit.rows.standard)
    # A projected question is like a row of the Burt matrix, with its diagonal block.
    burt = plain.columns.standard[:, axes] * plain.inertias[axes]
    close(fit.project_categories(survey).principal[:, axes], burt, 1e-7)
    if kind == "burt":
        close(fit.project_categories(survey).principal, fit.columns.principal, 1e-7)


@allow_identifiers
@given(surveys, st.sampled_from(SOLVERS), st.data())
def test_excluding_is_subset_ca(survey, solver, data):
    table = np.hstack(reference.indicator(survey))
    labels = [(q, level) for q, own in enumerate(survey.T) for level in np.unique(own).tolist()]
    kept = ~np.isin(range(len(labels)), data.draw(subsets(len(labels))))
    kept[0] |= not kept.any()
    fit = chimap.mca(survey, exclude=[labels[k] for k in np.flatnonzero(~kept)], solver=solver)
    expected = reference.ca(table, subset_columns=np.flatnonzero(kept))
    assert (fit.n_axes, fit.columns.labels) == (
        expected.n_axes,
        tuple(labels[k] for k in np.flatnonzero(kept)),
    )
    close(fit.inertias, expected.inertias)
    same_space(fit.columns.principal, expected.columns.principal)
    close(fit.rows.distances, expected.rows.distances)
    close(fit.project_rows(survey).principal, fit.rows.principal, 1e-8)


def test_burt_inertias_are_the_ca_of_the_burt_matrix():
    survey = answers(200, 5)
    fit, expected = chimap.mca(survey, inertia="burt"), reference.ca(chimap.recode.burt(survey))
    close(fit.columns.cos2, expected.columns.cos2)
    close(fit.reconstruct().values, np.hstack(reference.indicator(survey)))


FORMS = {
    "text": M,
    "objects": M.to_numpy(object),
    "strings": M.to_numpy(str),
    "lists": M.to_numpy().tolist(),
    "integers": CODES,
    "negative": (100 * CODES - 128).astype(np.int8),
    "far apart": CODES.astype(np.uint64) << 62,
    "floats": CODES / 2,
    "booleans": M.assign(c=M.c == "v"),
    "intervals": M.assign(a=pd.cut(CODES[:, 0], 3)),
    "unused level": M.astype({"a": pd.CategoricalDtype(list("wxyz"))}),
    "nullable": pd.DataFrame(CODES).astype("Int64"),
    "polars": pl.DataFrame(M.to_dict("list")).cast(
        {"a": pl.Enum(list("wxyz")), "b": pl.Categorical}
    ),
    "polars with labels": pl.DataFrame(
        {"id": list("12345678"), **{str(q): CODES[:, q] for q in range(3)}}
    ),
    "arrow": pa.table(M.to_dict("list")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_answers_gives_the_same_fit(form):
    fit = chimap.mca(FORMS[form])
    close(fit.inertias, [0.74462, 0.50684, 0.33333, 0.04872, 0.03316], 5e-6)
    same_fit(fit, reference.mca(CODES)[0])
    close(pickle.loads(pickle.dumps(fit)).project_rows(FORMS[form]).principal, fit.rows.principal)


@pytest.mark.parametrize("n_axes", [1, 2, None])
def test_adjusted_inertias_do_not_depend_on_n_axes(n_axes):
    benzecri, greenacre = (chimap.mca(M, n_axes, inertia=kind) for kind in KINDS[2:])
    close(benzecri.inertias, [0.3806, 0.06773][:n_axes], 5e-5)
    close(benzecri.explained[0], 0.8489, 5e-5)
    close(greenacre.explained, [0.6851, 0.1219][:n_axes], 5e-5)
    for side in (greenacre.rows, greenacre.columns):
        close(side.contributions.sum(axis=0), np.ones(greenacre.n_axes))


@pytest.mark.parametrize("kind", [*KINDS[2:], "joint"])
def test_unrelated_questions_have_no_adjusted_axes(kind):
    survey = {"a": list("xxyy"), "b": list("pqpq")}
    fit = chimap.jca(survey) if kind == "joint" else chimap.mca(survey, inertia=kind)
    assert (fit.n_axes, fit.total_inertia) == (0, 0)
    assert "no inertia is above 1/Q" in fit.summary()


@pytest.mark.parametrize("exclude", [None, ["x"]])
def test_identical_answers_have_no_axes(exclude):
    fit = chimap.mca(
        {"a": ["x"] * 7, "b": ["y"] * 7, "c": [1] * 7}, weights=np.arange(1, 8) / 7, exclude=exclude
    )
    assert (fit.n_axes, fit.total_inertia) == (0, 0)


@pytest.mark.parametrize(
    "exclude", [[("a", "z")], ("a", "z"), "z", ["z"], {"a": ["z"]}, {"a": "z"}]
)
def test_an_excluded_category_leaves_the_margins(exclude):
    close(chimap.mca(M, exclude=exclude).inertias[:2], [0.64134, 0.38643], 5e-6)


@pytest.mark.parametrize(
    "survey",
    [
        M.replace("z", None),
        M.replace("z", None).astype("category"),
        pl.DataFrame(M.to_dict("list")).with_columns(pl.col("a").replace("z", None)),
        pl.DataFrame({"a": [0, 0, 1, 1, None, None, 0, 1], "b": M.b.tolist(), "c": M.c.tolist()}),
        M.assign(a=[0, 0, 1, 1, np.nan, np.nan, 0, 1]),
    ],
)
def test_missing_answers_are_a_category_or_left_out_or_refused(survey):
    fit = chimap.mca(survey)
    assert fit.columns.labels[2] == ("a", None)
    assert "a: (missing)" in fit.summary()
    same_fit(fit, reference.mca(CODES)[0])
    close(chimap.mca(survey, missing="exclude").inertias[:2], [0.64134, 0.38643], 5e-6)
    with pytest.raises(chimap.InputError, match="question 'a' is missing in rows 4, 5"):
        chimap.mca(survey, missing="raise")


def test_categories_are_keyed_by_question_and_level():
    fit = chimap.mca({"tea": ["yes", "no", "no"], "milk": ["no", "no", "yes"]})
    assert fit.columns.labels == (("tea", "no"), ("tea", "yes"), ("milk", "no"), ("milk", "yes"))


def test_a_new_answer_is_named_unless_ignored():
    fit, new = chimap.mca(M), {"c": ["u"], "b": ["p"], "a": ["NEW"]}
    with pytest.raises(chimap.InputError, match="question 'a', row 0: 'NEW' is not a known level"):
        fit.project_rows(new)
    table = np.hstack(reference.indicator(CODES))
    average = [*table[:, :3].mean(axis=0), 1, 0, 0, 1, 0]
    close(
        fit.project_rows(new, unknown="ignore").principal, reference.project_rows(table, [average])
    )


def test_whole_weights_repeat_respondents_and_zero_leaves_one_empty():
    weights = pd.Series([2, 1, 3, 1, 0, 2, 1, 1]).rename_axis("who")
    with pytest.warns(chimap.ChimapWarning, match="row 4 is empty"):
        fit = chimap.mca(M.rename_axis("who"), weights=weights[::-1] * 1e300)
    repeated = chimap.mca(M.loc[M.index.repeat(weights)])
    close(fit.columns.principal, repeated.columns.principal)
    close(fit.eta2, repeated.eta2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("exclude", [None, [(0, 1)]])
def test_eta2_is_the_variance_between_a_questions_categories(kind, exclude):
    survey, weights = answers(300, 4), some_weights(300, 0)
    fit = chimap.mca(survey, 3, inertia=kind, weights=weights, exclude=exclude)
    blocks = [block * weights[:, None] / weights.sum() for block in reference.indicator(survey)]
    close(fit.eta2, [1 / own.sum(axis=0) @ (own.T @ fit.rows.standard) ** 2 for own in blocks])


def test_supplementary_variables():
    survey, weights = answers(300, 5), some_weights(300, 0)
    fit = chimap.mca(survey[:, :4], 3, weights=weights, exclude=[(0, 1)])
    scores, extra = fit.rows.standard, survey[:, 4]
    means = [np.average(scores[extra == k], 0, weights[extra == k]) for k in np.unique(extra)]
    points = fit.project_categories({"extra": extra})
    close(points.principal, means)
    columns = fit.project_columns(chimap.recode.indicator({"extra": extra}))
    close(columns.principal, means)
    close(columns.cos2, points.cos2)
    x = np.r_[np.nan, extra[1:]]
    covariances = np.cov(x[1:], scores[1:].T, aweights=weights[1:])
    expected = covariances[0, 1:] / np.sqrt(covariances[0, 0] * np.diag(covariances)[1:])
    close(fit.correlations({"x": x}).values, [expected])


def analysed(survey, kind, n_axes, **options):
    if kind == "joint":
        return chimap.jca(survey, n_axes, **options)
    return chimap.mca(survey, n_axes, inertia=kind, **options)


@pytest.mark.parametrize("kind", [*KINDS[2:], "joint"])
def test_a_question_held_out_falls_on_active_ones_like_it(kind):
    """Two classes of equal size, which each of four questions tells three times in four."""
    survey = np.array(list(itertools.product((0, 1), repeat=4)))
    weights = 3 ** survey.sum(axis=1) + 3 ** (4 - survey.sum(axis=1))
    fit = analysed(survey[:, :3], kind, 1, weights=weights)
    close(fit.columns.principal[:, 0], [0.25, -0.25] * 3)
    close(fit.project_categories({"d": survey[:, 3]}).principal[:, 0], [0.25, -0.25])


@pytest.mark.parametrize("kind", [*KINDS[1:], "joint"])
@pytest.mark.parametrize("exclude", [None, [(0, 1)]])
def test_supplementary_categories_are_projected_rows_of_the_burt_matrix(kind, exclude, tmp_path):
    survey, weights = answers(2000, 7), some_weights(2000, 0)
    fit = analysed(survey[:, :6], kind, 2, weights=weights, exclude=exclude)
    active = np.transpose([survey[:, q] == level for q, level in fit.columns.labels]) / 6
    extra = reference.indicator(survey)[6]
    members = extra.T * weights / (weights @ extra)[:, None]
    expected = (members - weights / weights.sum()) @ active @ fit.columns.standard
    fit.save(tmp_path / "fit.npz")
    for own in (fit, chimap.load(tmp_path / "fit.npz")):
        close(own.project_categories({"extra": survey[:, 6]}).principal, expected)
        close(own.project_columns(extra).principal, expected)
        close(own.project_columns(extra).standard, expected / fit.singular_values)


@pytest.mark.parametrize("kind", ["indicator", "greenacre"])
def test_an_identifier_is_named_and_costs_little(kind):
    survey = {"id": np.arange(60_000), "yes": np.arange(60_000) % 3 == 0}
    named = "'id' has 60,000 different answers|disconnected"
    # The indicator and the Burt matrix would each take 29 GB.
    with pytest.warns(chimap.ChimapWarning, match=named) as seen, memory_below(200 * MB):
        fit = chimap.mca(survey, inertia=kind)
    assert "'id'" in str(seen[0].message)
    close(fit.inertias, [1] + [0.5] * 9 * (kind == "indicator"))
    close(fit.total_inertia, 30_000 if kind == "indicator" else 1)


@pytest.mark.filterwarnings("ignore:.*different numbers:chimap.ChimapWarning")
def test_the_indicator_matrix_is_never_formed():
    survey = answers(200_000, 8, levels=100)
    with far_below_dense(len(survey), sum(len(np.unique(own)) for own in survey.T)):
        chimap.mca(survey, 2, threads=2).project_rows(survey)


def test_thousands_of_categories_go_through_lanczos():
    survey = pd.DataFrame(answers(6000, 12, levels=300)).astype("category")
    fit = chimap.mca(survey, 3, inertia="burt")
    assert (fit.diagnostics.solver, len(fit.columns) > 2500) == ("lanczos", True)
    burt = chimap.recode.burt(survey)
    expected = chimap.ca(burt, 3)
    close(fit.inertias, expected.inertias)
    close(fit.columns.inertias, expected.columns.inertias)


@pytest.fixture(scope="module")
def wg93(data, read):
    results = json.loads((data / "reference" / "mca_wg93.json").read_text())
    return read("reference/wg93.csv")[list("ABCD")], results


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", ["indicator", "burt", "greenacre"])
def test_it_agrees_with_mjca(wg93, kind, solver):
    fit, expected = chimap.mca(wg93[0], inertia=kind, solver=solver), wg93[1][kind]
    assert [f"{name}:{level}" for name, level in fit.columns.labels] == expected["categories"]
    for name in ("inertias", "total_inertia", "explained"):
        close(getattr(fit, name), expected[name], 1e-13)
    close_up_to_sign(fit.columns.standard[:, :2], expected["column_standard"])


def test_joint_ca_agrees_with_mjca(wg93):
    fit, expected = chimap.jca(wg93[0]), wg93[1]["joint"]
    close(fit.inertias, expected["inertias"], 1e-8)
    close_up_to_sign(fit.columns.standard, expected["column_standard"], 1e-7)
    assert "together explain 85.7%" in fit.summary()


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("burt", [[-0.09653190193, 0.01923311057], [0.09283586064, -0.01849670768]]),
        ("greenacre", [[-0.09653190193, 0.01923311057], [0.09283586064, -0.01849670768]]),
        ("joint", [[0.08953950611, 0.03759233079], [-0.08611119169, -0.03615298479]]),
    ],
)
def test_supplementary_categories_agree_with_mjca(read, kind, expected):
    """From ca 0.71.1: mjca(wg93[, 1:5], supcol = 5)$colpcoord."""
    survey = read("reference/wg93.csv")
    points = analysed(survey[list("ABCD")], kind, 2).project_categories(survey.sex)
    close_up_to_sign(points.principal, expected, 1e-8)


def test_joint_qualities_agree_with_mjca(wg93):
    """From ca 0.71.1: the column "cor" of summary(mjca(wg93[, 1:4], lambda = "JCA"))."""
    printed = "955 720 867 854 871 942 754 917 634 958 970 599 755 865 927 813 132 717 144 910"
    close(chimap.jca(wg93[0]).columns.quality(), np.array(printed.split(), int) / 1000, 5e-4)


@pytest.mark.parametrize("n_axes", [1, 2])
@pytest.mark.parametrize(("seed", "exclude"), [(None, None), (0, [(0, 1)])])
def test_joint_quality_leaves_out_the_diagonal_blocks(n_axes, seed, exclude):
    survey, weights = answers(2000, 7), some_weights(2000, seed)
    fit = chimap.jca(survey, n_axes, weights=weights, exclude=exclude)
    chosen = np.array([survey[:, q] == level for q, level in fit.columns.labels], float)
    burt = chosen * (np.ones(2000) / 2000 if seed is None else weights / weights.sum()) @ chosen.T
    expected = np.outer(np.diag(burt), np.diag(burt))
    residuals = (burt - expected) / np.sqrt(expected) / 7
    vectors = fit.columns.contribution_coordinates
    errors = residuals - vectors * fit.singular_values @ vectors.T
    question = np.array([q for q, _ in fit.columns.labels])
    lost, total = ((own**2 * (question[:, None] != question)).sum(1) for own in (errors, residuals))
    close(fit.columns.quality(range(n_axes)), 1 - lost / total)
    squares = fit.columns.principal**2
    close(fit.columns.cos2, squares * ((1 - lost / total) / squares.sum(axis=1))[:, None])
    close([fit.explained_together, fit.explained.sum()], [1 - lost.sum() / total.sum()] * 2)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_category_on_the_centroid_has_no_distance_and_no_quality(kind, solver):
    """The last question is constant. Adjusted inertias also centre the unrelated one before it."""
    survey = np.c_[np.repeat(answers(37, 3), 3, axis=0), np.tile([0, 1, 2], 37), np.zeros(111, int)]
    weights = np.outer(some_weights(37, 0), [0.3, 0.5, 0.7]).ravel()
    columns = chimap.mca(survey, 2, inertia=kind, weights=weights, solver=solver).columns
    central = 4 if kind in KINDS[2:] else 1
    assert columns.distances[:-central].all()
    assert not columns.distances[-central:].any()
    assert not columns.cos2[-central:].any()


def test_a_category_unrelated_to_the_other_questions_has_no_joint_quality():
    fit = chimap.jca({"a": list("xxxyyy" * 2), "b": list("ppqqqp" * 2), "c": [0] * 6 + [1] * 6}, 1)
    close(fit.columns.quality(), [1, 1, 1, 1, 0, 0])


def test_a_joint_fit_shows_one_share(wg93):
    fit = chimap.jca(wg93[0])
    ax = fit.plot()
    for text in (fit.summary(max_points=0), ax.get_xlabel() + ax.get_ylabel()):
        assert (text.count("%"), "85.7%" in text) == (1, True)
    close(fit.to_frame()["cumulative"].iloc[-1], 0.857, 5e-4)
    close(sum(bar.get_height() for bar in chimap.plot.scree(fit).patches), 85.7, 5e-4)


@pytest.mark.parametrize(("seed", "n_axes"), [(0, 1), (1, 2), (2, 2)])
def test_joint_ca_is_the_limit_of_the_plain_iteration(seed, n_axes, isa):
    survey = answers(2000, 7, seed)
    fit = chimap.jca(survey, n_axes)
    inertias, standard, together = reference.jca(survey, n_axes, iterations=1000)
    close([*fit.inertias, fit.explained_together], [*inertias, together])
    close_up_to_sign(fit.columns.standard, standard, 1e-8)
    close(fit.rows.principal, np.hstack(reference.indicator(survey)) @ fit.columns.standard / 7)
    close(fit.rows.contributions.sum(axis=0), np.ones(n_axes))


def test_joint_ca_of_two_questions_is_the_ca_of_their_crosstab():
    survey = answers(500, 2, 3)
    close(chimap.jca(survey, 1).inertias, reference.ca(pd.crosstab(*survey.T), 1).inertias)


def test_joint_ca_returns_nothing_unconverged():
    with pytest.raises(chimap.ConvergenceError, match="after 2 iterations"):
        chimap.jca(answers(500, 5), max_iterations=2)
    with pytest.raises(chimap.ConvergenceError, match="grow without end"):
        chimap.jca(M, tolerance=1e-4)


@pytest.mark.parametrize(
    ("survey", "options", "message"),
    [
        (M, {"inertia": "adjusted"}, "inertia must be one of"),
        (M[["a"]], {"inertia": "benzecri"}, "at least two questions"),
        (M, {"exclude": [("a", "Z")]}, r"no category \('a', 'Z'\)"),
        (M, {"exclude": list("xyzpqruv")}, "every category is excluded"),
        (M, {"weights": [1] * 7 + [-1]}, "negative, missing or infinite in row 7"),
        (M, {"weights": [0] * 8}, "every weight is zero"),
        (M, {"weights": [1] * 7}, "has 7 rows"),
        (M, {"weights": M.a}, "one number for each row"),
        (M[[]], {}, "at least one question"),
        (M[:0], {}, "one row"),
        (M[["a", "a"]], {}, "more than one question 'a'"),
        ({"a": [1, 2], "b": [1]}, {}, "question 'b' has 1 rows"),
        ([["x", "p"], ["y"]], {}, "cannot be a category"),
    ],
)
def test_bad_input_is_named(survey, options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.mca(survey, **options)


def test_lanczos_stays_orthogonal_while_it_searches_a_large_null_space():
    questions = [
        "2323113232232411320330223230122123413204220",
        "1011000011010100100110011001110011001001000",
        "2212111232110121310120123120220123223001100",
        "1100010111100110100100011110110111001101000",
        "0101010111010111100000011110000111001001100",
        "1111011111010101110100011010000011101001100",
    ]
    codes = np.array([list(map(int, own)) for own in (*questions, questions[0])]).T
    weights = np.resize([6.79703931, 16.55519429, 12.73227125, 1.5, 0.85400773, 20], len(codes))
    table = weights[:, None] * np.hstack(reference.indicator(codes))
    expected = reference.ca(table, subset_columns=np.delete(range(table.shape[1]), 6)).inertias
    # Whether errors build up depends on the last digits.
    for noise in np.random.default_rng(0).normal(1, 1e-11, (400, len(codes))):
        fit = chimap.mca(codes, None, weights=weights * noise, exclude=[(1, 1)], solver="lanczos")
        close(fit.inertias, expected)
