import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import chimap
from checks import close, same_fit
from chimap import InputError, reference
from containers import attempt
from strategies import effort, small_surveys, subsets, ways, weighted
from tables import answers

SURVEY = pd.DataFrame(answers(60, 4), [f"r{i}" for i in range(60)], list("abcd"))
YOUNG = pd.Series(np.arange(60) % 3 == 0, SURVEY.index)


def test_the_women_of_the_tea_survey_have_gdatools_inertias(read):
    tea = read("reference/tea.csv")
    fit = chimap.class_mca(tea.iloc[:, :18], tea.sex == "F")
    close(fit.inertias[:3], [0.16639364, 0.09932086, 0.09324758], 1e-8)


@effort(0.6)
@given(weighted(small_surveys), ways, st.data())
def test_it_is_the_references_and_places_its_own_members(survey, way, data):
    codes, weights = survey
    assume(len(members := data.draw(subsets(len(codes)))) > 1)
    with way.active() as how:
        fit, _ = attempt(chimap.class_mca, codes, members, weights=weights, **how)
    same_fit(fit, reference.class_mca(codes, members, weights=1.0 if weights is None else weights))
    assert fit.rows.labels == tuple(members)
    placed = fit.project_rows(codes[members])
    close(placed.principal, fit.rows.principal, 1e-7)
    close(placed.distances**2, fit.rows.distances**2)


@effort(0.4)
@given(weighted(small_surveys))
def test_a_class_of_everybody_is_mca(survey):
    codes, weights = survey
    fit, _ = attempt(chimap.class_mca, codes, slice(None), weights=weights)
    same_fit(fit, reference.mca(codes, weights=1.0 if weights is None else weights)[0])


def test_distances_between_respondents_are_those_of_the_whole_sample():
    whole, fit = (
        chimap.mca(SURVEY, exclude=[("a", 1)]),
        chimap.class_mca(SURVEY, YOUNG, exclude=[("a", 1)]),
    )
    ours, theirs = fit.rows.principal, whole.rows.principal[YOUNG]
    close(*(((own[:, None] - own) ** 2).sum(axis=2) for own in (ours, theirs)))
    assert fit.columns.labels == whole.columns.labels


def test_the_class_is_given_by_mask_label_or_name():
    expected = reference.class_mca(SURVEY, YOUNG)
    same_fit(chimap.class_mca(SURVEY, YOUNG[::-1]), expected)
    same_fit(chimap.class_mca(SURVEY, SURVEY.index[YOUNG]), expected)
    same_fit(fit := chimap.class_mca(SURVEY.assign(young=YOUNG), "young"), expected)
    close(fit.reconstruct(), np.hstack(reference.indicator(SURVEY))[YOUNG])
    assert "Class-specific" in fit.summary()


@pytest.mark.parametrize(
    ("members", "options", "words"),
    [
        (["r7"], {}, "row 'r7': it is alone in the class"),
        (["r7", "r8"], {"weights": 1.0 * (np.arange(60) != 8)}, "row 'r7': it is alone"),
        ([], {}, "the class is empty"),
        (["r7", "r7"], {}, "row 'r7': .* twice"),
        (["r7", "s"], {}, "no row is labelled 's'"),
        ("a", {}, "'a', which must be True or False"),
    ],
)
def test_a_bad_class_is_named(members, options, words):
    with pytest.raises(InputError, match=words):
        chimap.class_mca(SURVEY, members, **options)
