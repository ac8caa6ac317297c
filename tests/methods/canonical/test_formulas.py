"""Formulas of canonical CA, and variables that are given by name."""

import json
import pickle
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chimap
from checks import close, same_space
from chimap import reference
from tables import counts

RNG = np.random.default_rng(0)
TABLE = counts(36, 14)
SITES = pd.DataFrame(
    {
        "a": RNG.uniform(1, 5, 36),
        "b": RNG.uniform(1, 5, 36),
        "f": list("xyz") * 12,
        "g": list("uuuvvv") * 6,
        "code": RNG.integers(1, 4, 36),
    }
)
A, B = SITES[["a"]].to_numpy(), SITES[["b"]].to_numpy()
F, G, CODE = (pd.get_dummies(SITES[name]).to_numpy(float) for name in ("f", "g", "code"))
CELLS = pd.get_dummies(SITES.f + SITES.g).to_numpy(float)
MODELS = {
    "a * f": ("a f a:f", [F, A * F], []),
    "species ~ a:f": ("a:f", [A * F], []),
    "~ f / a": ("f f:a", [F, A * F], []),
    "a %in% f": ("a:f", [A * F], []),
    "f:g": ("f:g", [CELLS], []),
    "a:b + f": ("f a:b", [F, A * B], []),
    "(a + b + g)^2 - a:b": ("a b g a:g b:g", [G, A * G, B * G], []),
    "log(a) + log1p(b) + sqrt(a*b)": (
        "log(a) log1p(b) sqrt(a*b)",
        [np.log(A), np.log1p(B), np.sqrt(A * B)],
        [],
    ),
    "I(2*a^2-b/-4) + I(a**.5)": ("I(2*a^2-b/-4) I(a**.5)", [2 * A**2 + B / 4, A**0.5], []),
    "poly(a,3) + C(code)": ("poly(a,3) C(code)", [A, A**2, A**3, CODE], []),
    "g * poly(log(a), degree=2)": (
        "g poly(log(a),degree=2) g:poly(log(a),degree=2)",
        [G, np.log(A) * G, np.log(A) ** 2 * G],
        [],
    ),
    "1 + a + Condition(f:g)": ("a", [A], [CELLS]),
    "Condition(b) + a + Condition(f + log(b))": ("a", [A], [B, F, np.log(B)]),
    ". - code + Condition(f)": ("a b g", [A, B, G], [F]),
    "f:a + Condition(a)": ("f:a", [A * F], [A]),
}


def fit_by(formula, sites=SITES, **options):
    return chimap.cca(TABLE, sites, formula=formula, **options)


def test_the_terms_of_the_dune_meadows_are_vegans(read):
    dune, env = read("reference/dune.csv"), read("reference/dune_env.csv")
    test = chimap.anova(chimap.cca(dune, env, formula="A1 * Management"), "terms", n_resamples=9)
    assert (test.names, test.df.tolist()) == (("A1", "Management", "A1:Management"), [1, 3, 3])
    close(test.inertia, [0.22476, 0.55502, 0.24621], 5e-6)
    close(test.statistic, [2.4761, 2.0381, 0.9041], 3e-5)


@pytest.mark.parametrize("formula", MODELS)
def test_a_formula_spans_its_columns_and_predicts_from_the_raw_variables(
    tmp_path, monkeypatch, formula
):
    names, predictors, covariates = MODELS[formula]
    fit = fit_by(formula)
    expected = reference.cca(
        TABLE, np.hstack(predictors), covariates=np.hstack(covariates) if covariates else None
    )
    close(fit.constrained.inertias, expected.constrained.inertias)
    close(fit.conditional_inertia, expected.conditional_inertia)
    same_space(fit.site_scores, expected.site_scores)
    terms = chimap.anova(fit, "terms", n_resamples=1).names
    assert [name.replace(" ", "") for name in terms] == names.split()
    assert len(fit.aliased) == (formula == "f:g")

    fit.save(tmp_path / "fit.npz")
    for module in ["formulaic", *(name for name in sys.modules if name.startswith("formulaic."))]:
        monkeypatch.setitem(sys.modules, module, None)
    for twin in (fit, chimap.load(tmp_path / "fit.npz"), pickle.loads(pickle.dumps(fit))):
        assert twin.predictor_labels == fit.predictor_labels
        close(twin.predict(SITES.iloc[4:6, ::-1]), fit.constrained.rows.standard[4:6])
        close(twin.predict(SITES.iloc[7]), fit.constrained.rows.standard[7:8])
        given = SITES if covariates else None
        close(twin.predict(table=TABLE, covariates=given), fit.site_scores)
    with pytest.raises(ModuleNotFoundError):
        fit_by(formula)


def test_polynomials_are_orthonormal_like_those_of_r():
    sites = {"x": [1.0, 2, 3, 4, 5]}
    fit = chimap.cca(TABLE[:5] + 1, sites, formula="poly(x, 2)")
    columns = np.c_[np.array([-2, -1, 0, 1, 2]) / 10**0.5, np.array([2, -1, -2, -1, 2]) / 14**0.5]
    close(fit.coefficients, chimap.cca(TABLE[:5] + 1, columns).coefficients)
    assert fit.predictor_labels == (("poly(x, 2)", 1), ("poly(x, 2)", 2))


def test_marginal_tests_leave_out_the_parents_of_an_interaction():
    test = chimap.anova(fit_by("a * f + b"), "margin", n_resamples=9)
    assert test.names == ("b", "a:f")
    pairs = (B, np.c_[F, A * F]), (A * F, np.c_[A, B, F])
    close(
        test.inertia,
        [reference.cca(TABLE, x, covariates=z).constrained.total_inertia for x, z in pairs],
    )


def test_any_name_can_be_used_and_unused_columns_are_not_read():
    names = {"a": "soil.pH", "b": "N (mg/l)", "f": "class", "g": "log"}
    sites = SITES.rename(columns=names).assign(day=pd.Timestamp(0), gaps=np.nan)
    formula = "soil.pH + log(`N (mg/l)`) + class + log"
    expected = fit_by("a + log(b) + f + g").constrained.inertias
    for frame in (sites, pl.from_pandas(sites), sites.to_dict("list")):
        fit = fit_by(formula, frame)
        close(fit.constrained.inertias, expected)
    assert fit.predictor_labels[:2] == ("soil.pH", "log(N (mg/l))")
    assert fit_by(". - day - gaps", sites).constrained_df == 6


@pytest.mark.parametrize(
    "options",
    [
        {"predictors": SITES[["a", "b", "f"]], "covariates": ["f", "b"]},
        {"predictors": SITES, "formula": "a + Condition(b)", "covariates": "f"},
        {"predictors": SITES, "formula": "a + Condition(b)", "covariates": SITES[["f"]]},
        {"predictors": SITES[["a", "b", "f"]], "covariates": SITES.columns[1:3]},
        {"predictors": SITES[["a", "b", "f"]], "formula": ".", "covariates": SITES[["f", "b"]]},
        {"predictors": SITES, "formula": "a", "covariates": SITES[["f", "b"]]},
    ],
)
def test_covariates_may_be_names_conditions_or_a_frame(options):
    fit = chimap.cca(TABLE, **options)
    assert fit.predictor_labels == ("a",)
    close(
        fit.constrained.inertias,
        reference.cca(TABLE, A, covariates=np.c_[B, F]).constrained.inertias,
    )
    close(fit.predict(SITES), fit.constrained.rows.standard)
    close(fit.predict(SITES[["a", "b"]], covariates=SITES[["f"]]), fit.constrained.rows.standard)
    by_name, by_value = (chimap.anova(fit, strata=own, rng=0) for own in ("f", SITES.f))
    close(
        np.sort(by_name.null_distribution, axis=0).mean(), by_value.null_distribution.mean(), 1e-3
    )
    with pytest.raises(chimap.InputError, match="names 'g', which is no variable of the model"):
        chimap.anova(fit, strata="g")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a + Code", "names 'Code', but the variables are 'a', 'b'.*did you mean 'code'"),
        ("log(depth)", "names 'depth'"),
        ("exp(a)", "'exp' is not known"),
        ("log(a, 2)", r"'log\(a, 2\)' cannot be computed"),
        ("log(f)", "needs numbers, but 'f' is categorical"),
        ("poly(f, 2)", "needs numbers"),
        ("log(code - 1)", r"'log\(code-1\)' is infinite or undefined in rows \d"),
        ("I(9^9^9^9 * a)", "infinite or undefined"),
        ("poly(code, 3)", "more than 3 different values, but there are 3"),
        ("poly(a, 1e9)", "degree.*1 to 20"),
        ("I(2)", "has no variable"),
        ("(f - f) / a", "no term is left"),
        ("a +", "operator `\\+`"),
        ("a b", "missing operator between `a` and `b`"),
        ("(a + b", "not closed"),
        ("a)", "formula 'a\\)'"),
        ("a - 1", "intercept"),
        ("0 + a", "intercept"),
        ("2 * a", "arithmetic goes in I"),
        ("a | b", "'|' is not known"),
        ("log(y) ~ a", "left of ~"),
        ("a * Condition(b)", "Condition.*must be added"),
        ("log(Condition(b))", "Condition.*must be added"),
        ("Condition(b)", "no predictor"),
        ("", "no predictor"),
        ("(.)^40", "more than 10,000 terms"),
        ("a" + "*b" * 40, "more than 10,000 terms"),
        ("I(" + "-" * 5000 + "a)", "nested too deeply|cannot be read"),
        ("I(a" + "+a" * 200 + ")", "nested too deeply"),
        (["a"], "formula must be a line of text"),
    ],
    ids=lambda own: str(own)[:24],
)
def test_a_bad_formula_is_named(formula, message):
    with pytest.raises(chimap.InputError, match=message):
        fit_by(formula)


def test_new_sites_need_names_unless_there_is_one_variable():
    with pytest.raises(chimap.InputError, match="takes the predictors 'b', 'a'; pass them by name"):
        fit_by("b + a").predict(np.c_[A, B])
    fit = fit_by("log(b)")
    close(fit.predict(B), fit.constrained.rows.standard)
    assert fit_by("a * f").predict(SITES[:0]).shape == (0, 5)


def test_a_formula_needs_names_and_complete_values():
    with pytest.raises(chimap.InputError, match="needs variables with names"):
        fit_by("a", A)
    with pytest.raises(chimap.InputError, match="'a' is missing in row 0"):
        fit_by("log(a)", SITES.assign(a=SITES.a.shift()))
    with pytest.raises(chimap.InputError, match="7 is not a known level"):
        fit_by("C(code)").predict({"code": [7]})


@pytest.mark.parametrize(
    "shape", ["{}", "I({})", "{{{}}}", "log(a + {})", "`{}`", "Condition({}) + a", "C(a, {})"]
)
def test_a_formula_is_never_run(tmp_path, shape):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    with pytest.raises(chimap.InputError):
        fit_by(shape.format(code))
    fit_by(".", {code: SITES.a}).save(tmp_path / "fit.npz")
    assert chimap.load(tmp_path / "fit.npz").predict({code: [1.0]}).shape == (1, 1)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("operation", ["eval", "exp", "add"])
def test_a_saved_formula_with_another_operation_is_refused(tmp_path, operation):
    fit_by("log(a)").save(tmp_path / "fit.npz")
    with np.load(tmp_path / "fit.npz") as file:
        arrays = dict(file)
    header = arrays["chimap"].tobytes()
    assert json.loads(header)["format_version"] == 2
    arrays["chimap"] = np.frombuffer(header.replace(b'"log"', f'"{operation}"'.encode()), np.uint8)
    np.savez(tmp_path / "fit.npz", **arrays)
    with pytest.raises(chimap.InputError, match="call does not fit"):
        chimap.load(tmp_path / "fit.npz")


WORDS = [*"abfg.+-*:/^(),~=`120", "log(", "I(", "C(", "poly(", "Condition(", "%in%", "**", "degree"]


@given(st.lists(st.sampled_from([*WORDS, *"abf+)"]), max_size=9), st.sampled_from(["", " "]))
def test_any_text_gives_a_fit_or_a_clear_error(words, gap):
    try:
        fit = fit_by(gap.join(words))
    except chimap.InputError:
        return
    close(fit.predict(SITES), fit.constrained.rows.standard, 1e-5)
