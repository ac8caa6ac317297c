import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from scipy import stats

import chimap
from checks import close, holds_its_level
from chimap import InputError, reference
from containers import attempt
from strategies import effort, small_surveys, weighted
from tables import answers, counts, labelled

N = 80
_rng = np.random.default_rng(0)
SURVEY = pd.DataFrame(answers(N, 5), [f"r{i}" for i in range(N)], list("abcde"))
FIT = chimap.mca(SURVEY)
PEOPLE = pd.DataFrame(
    {
        "age": 40 + 9 * FIT.rows.principal[:, 0] + 9 * _rng.normal(size=N),
        "town": _rng.choice(list("xyz"), N),
        "sex": np.where(FIT.rows.principal[:, 1] + _rng.normal(size=N) > 0, "F", "M"),
    },
    SURVEY.index,
)


def line(description, *label):
    return description.to_frame().iloc[description.labels.index(label)]


def same(first, second):
    assert set(first.labels) == set(second.labels)
    order = list(map(second.labels.index, first.labels))
    for name in ("estimate", "test_value", "size"):
        close(getattr(first, name), getattr(second, name)[order])


def test_the_tea_survey_is_described_as_by_factominer(read):
    tea = read("reference/tea.csv")
    fit = chimap.mca(tea, supplementary=tea.columns[19:], supplementary_numbers="age")
    axes, groups = chimap.describe_axes(fit, tea), chimap.describe_groups("sex", tea)
    close([abs(line(axes, k, "sex", "F").test_value) for k in (1, 2)], [3.158251, 2.277525], 2e-7)
    close(line(axes, 1, "where", None).estimate, 0.4179301, 1e-7)
    close(line(axes, 1, "where", None).pvalue / 1.255462e-35, 1, 1e-6)
    close(line(axes, 2, "age", None).pvalue / 0.0003890693, 1, 1e-6)
    means = [line(axes, 1, "where", level).estimate for level in sorted(set(tea["where"]))]
    close(abs(means[1] - np.mean(means)), 0.3385378, 1e-7)  # Its estimate is a contrast.
    feminine = line(groups, "F", "feminine", "feminine")
    close([feminine.pvalue / 3.494948e-11, feminine.test_value / 6.624047], [1, 1], 2e-7)


def test_axes_have_scipys_tests():
    described, scores = chimap.describe_axes(FIT, PEOPLE[::-1], 3), FIT.rows.principal[:, 2]
    own = line(described, 3, "age", None)
    close([own.estimate, own.pvalue], list(stats.pearsonr(PEOPLE.age, scores)))
    close(own.test_value, np.sign(own.estimate) * stats.norm.isf(own.pvalue / 2))
    anova = stats.f_oneway(*(scores[PEOPLE.town == level] for level in "xyz"))
    close(line(described, 3, "town", None).pvalue, anova.pvalue)
    own, inside = line(described, 3, "town", "y"), PEOPLE.town == "y"
    close([own.estimate, own["size"]], [scores[inside].mean(), inside.sum()])
    close(own.test_value, reference.typicality(scores, inside))
    close(own.pvalue, 2 * stats.norm.sf(abs(own.test_value)))


def test_groups_have_scipys_tests():
    described, inside = chimap.describe_groups("town", PEOPLE), PEOPLE.town == "y"
    table = pd.crosstab(PEOPLE.town, PEOPLE.sex)
    own = line(described, None, "sex", None)
    close(own.pvalue, stats.chi2_contingency(table, correction=False).pvalue)
    close(own.estimate, stats.contingency.association(table))
    anova = stats.f_oneway(*(PEOPLE.age[PEOPLE.town == level] for level in "xyz"))
    close(line(described, None, "age", None).pvalue, anova.pvalue)
    own = line(described, "y", "age", None)
    close([own.estimate, own.overall], [PEOPLE.age[inside].mean(), PEOPLE.age.mean()])
    close(own.test_value, reference.typicality(PEOPLE.age, inside))
    own, found = line(described, "y", "sex", "F"), table.loc["y", "F"]
    urn = stats.hypergeom(N, table.F.sum(), inside.sum())
    close(own.pvalue, 2 * min(urn.cdf(found - 1), urn.sf(found)) + urn.pmf(found))
    close([own.estimate, own.overall], [found / inside.sum(), table.F.sum() / N])


@effort(0.4)
@given(weighted(small_surveys))
def test_a_fits_own_questions_have_its_eta2_and_the_weighted_test_values(survey):
    codes, weights = survey
    sizes = np.array([len(set(own)) for own in codes.T])
    assume((codes := codes[:, (sizes > 1) & (sizes < len(codes))]).size)
    fit, _ = attempt(chimap.mca, codes, weights=weights)
    described, _ = attempt(chimap.describe_axes, fit, codes, 1)
    for k, (_, question, level) in enumerate(described.labels):
        if level is None:
            close(described.estimate[k], fit.eta2[question, 0])
        else:
            inside = codes[:, question] == level
            close(
                described.test_value[k],
                reference.typicality(fit.rows.principal[:, 0], inside, weights=fit.rows.masses),
            )
    assert np.isfinite(described.test_value).all()


def test_weights_have_no_unit_and_come_by_name_or_from_the_clusters():
    weights = pd.Series(_rng.integers(1, 5, N), SURVEY.index)
    described = chimap.describe_groups("town", PEOPLE, weights=weights[::-1])
    same(described, chimap.describe_groups("town", PEOPLE.assign(w=weights * 1e-9), weights="w"))
    expected = reference.typicality(PEOPLE.age, PEOPLE.town == "x", weights=weights)
    close(line(described, "x", "age", None).test_value, expected)
    clusters = chimap.cluster(chimap.mca(SURVEY, weights=weights), 3)
    same(
        chimap.describe_groups(clusters, PEOPLE[::-1]),
        chimap.describe_groups(clusters.assignments, PEOPLE, weights=weights),
    )


def test_a_missing_value_leaves_its_row_out_for_that_variable_alone():
    holed = PEOPLE.assign(age=PEOPLE.age[9:], sex=PEOPLE.sex[:70], town=PEOPLE.town[2:])
    described = chimap.describe_groups("town", holed)
    for label, rows in ((("x", "age", None), slice(9, N)), (("x", "sex", "F"), slice(2, 70))):
        expected = line(chimap.describe_groups("town", PEOPLE[rows]), *label)
        close(line(described, *label)[3:].astype(float), expected[3:].astype(float))
    assert line(chimap.describe_axes(FIT, holed, missing="category"), 1, "sex", "(missing)")[
        "size"
    ] == pytest.approx(10)
    with pytest.raises(InputError, match="variable 'age' is missing in rows 'r0'"):
        chimap.describe_axes(FIT, holed, missing="raise")


@pytest.mark.parametrize("labels", [True, False])
def test_the_whole_data_describe_a_fit_that_set_rows_aside(labels, tmp_path):
    survey, people = (SURVEY, PEOPLE) if labels else (SURVEY.to_numpy(), PEOPLE.to_dict("list"))
    chimap.mca(survey, supplementary_rows=[0, 7]).save(tmp_path / "fit")
    fit, plain = chimap.load(tmp_path / "fit"), chimap.mca(SURVEY.drop(["r0", "r7"]))
    same(chimap.describe_axes(fit, people), chimap.describe_axes(plain, PEOPLE))
    same(
        chimap.describe_groups(chimap.cluster(fit), people),
        chimap.describe_groups(chimap.cluster(plain), PEOPLE),
    )


def test_a_position_is_not_taken_for_the_name_of_a_question():
    fit = chimap.mca(SURVEY.to_numpy())
    assert chimap.describe_axes(fit, PEOPLE.age.to_numpy(), 1).labels == ((1, 0, None),)
    assert len(chimap.describe_groups(chimap.cluster(fit, 3), PEOPLE.age.to_numpy()).labels) == 4


def test_any_map_can_be_described():
    table = labelled(counts(N, 7))
    cca, dca = chimap.cca(table, PEOPLE), chimap.dca(table)
    for fit, scores in ((cca, cca.site_scores), (dca, dca.row_scores)):
        moments = np.cov(PEOPLE.age, scores[:, 1], aweights=table.sum(axis=1))
        expected = moments[0, 1] / np.sqrt(moments[0, 0] * moments[1, 1])
        close(line(chimap.describe_axes(fit, PEOPLE), 2, "age", None).estimate, expected)


def simulated(effect, draws, weighted=False, **options):
    """p-values of each kind of line, for variables that follow an axis or a group by `effect`."""
    rng, size = np.random.default_rng(1), 300
    weights = rng.lognormal(0, 0.8, size) if weighted else None
    fit, groups = chimap.mca(answers(size, 5), weights=weights), np.arange(size) % 3
    for kind, cause in (("axes", fit.rows.standard[:, 0]), ("groups", 1.5 * (groups == 1))):
        latent = effect * cause + rng.normal(size=(2 * draws, size))
        variables = dict(enumerate(latent[:draws])) | dict(
            enumerate(np.digitize(latent[draws:], [-0.3, 0.6]).astype(str), draws)
        )
        described = (
            chimap.describe_axes(fit, variables, 1, **options)
            if kind == "axes"
            else chimap.describe_groups(groups, variables, weights=weights, **options)
        )
        frame = described.to_frame().rename(columns={"axis": "group"})
        frame = frame[frame.group.isin([1, None]) & frame.level.isin(["2", None])]
        keys = [frame.variable < draws, frame.group.isna(), frame.level.isna()]
        yield from (own.pvalue for _, own in frame.groupby(keys))


@pytest.mark.slow
def test_every_test_holds_its_level_and_has_power():
    nulls = list(simulated(0, 1000))
    assert len(nulls) == 7
    for pvalues in nulls[:3] + nulls[4:]:
        holds_its_level(pvalues)
    assert abs((nulls[3] <= 0.05).mean() - 0.05) < 0.024  # A count has few p-values near 0.5.
    assert min((own <= 0.05).mean() for own in simulated(0.35, 100)) > 0.8


@pytest.mark.slow
def test_unequal_weights_need_the_effective_size_to_hold_the_level():
    assert min((own <= 0.05).mean() for own in simulated(0, 500, True)) > 0.1
    for pvalues in simulated(0, 1500, True, sample_size="effective"):
        assert 0.015 < (pvalues <= 0.05).mean() < 0.085


def test_frames_summaries_and_the_strongest_lines():
    described = chimap.describe_groups("sex", PEOPLE.assign(**{"<b>": PEOPLE.sex == "F"}))
    assert described.strongest(1) == {"F": (("<b>", True),), "M": (("<b>", False),)}
    assert list(described.to_frame())[:6] == [
        "group",
        "variable",
        "level",
        "estimate",
        "test_value",
        "pvalue",
    ]
    assert described.to_frame("polars")["group"].to_list() == [own[0] for own in described.labels]
    assert chimap.describe_axes(FIT, PEOPLE).to_frame("pyarrow")["axis"].to_pylist()[-1] == 2
    assert "&lt;b&gt;: True" in described._repr_html_()
    assert "age" not in described.summary(max_pvalue=1e-9)
    assert "Axis 2: categories" in chimap.describe_axes(FIT, PEOPLE).summary()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: chimap.describe_axes(FIT, PEOPLE.assign(age=1)), "variable 'age' is constant"),
        (lambda: chimap.describe_axes(FIT, PEOPLE.assign(sex="F")), "variable 'sex' is constant"),
        (lambda: chimap.describe_axes(FIT, PEOPLE.assign(age=np.inf)), "'age' is infinite"),
        (
            lambda: chimap.describe_axes(FIT, PEOPLE.assign(name=PEOPLE.index)),
            "'name' has a different value",
        ),
        (lambda: chimap.describe_axes(FIT, PEOPLE[1:]), "no row labelled 'r0'"),
        (lambda: chimap.describe_axes(FIT, PEOPLE, 0), "n_axes must be"),
        (lambda: chimap.describe_axes(PEOPLE, PEOPLE), "not DataFrame"),
        (lambda: chimap.describe_axes(chimap.ca(np.ones((N, 2))), PEOPLE), "no axes"),
        (lambda: chimap.describe_groups("twon", PEOPLE), "did you mean 'town'"),
        (lambda: chimap.describe_groups(["a"] * N, PEOPLE), "every row is in 'a'"),
        (lambda: chimap.describe_groups(["a", "b"], PEOPLE), "has 2 rows, but .* has 80"),
        (lambda: chimap.describe_groups(PEOPLE.town[1:], PEOPLE), "no row labelled 'r0'"),
        (lambda: chimap.describe_groups("town", PEOPLE[["town"]]), "at least one variable"),
        (lambda: chimap.describe_groups("town", PEOPLE, weights=-PEOPLE.age), "weight is negative"),
        (lambda: chimap.describe_groups("town", PEOPLE, sample_size=9), "sample_size must be"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
