import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.cluster import hierarchy

import chimap
from checks import close
from chimap import InputError, _core, reference
from containers import attempt
from memory import MB, memory_below
from strategies import count_tables, effort, small_surveys, weighted
from tables import T, answers, counts, labelled


def same_partition(first, second):
    pairs = set(zip(first, second, strict=True))
    return len(pairs) == len(set(first)) == len(set(second))


def losses_of(linkage, points, masses):
    """Worked out from the members of each merge."""
    members, found = [[k] for k in range(len(points))], []
    for a, b in linkage[:, :2].astype(int):
        members.append(members[a] + members[b])
        sides = [0] * len(members[a]) + [1] * len(members[b])
        own = points[members[-1]], masses[members[-1]]
        found.append(
            reference.within_inertia(*own, np.zeros(len(sides)))
            - reference.within_inertia(*own, sides)
        )
    return found


def test_the_tea_survey_has_factominers_clusters(read):
    fit = chimap.mca(read("reference/tea.csv").iloc[:, :18])
    cut, consolidated = chimap.cluster(fit, consolidate=False), chimap.cluster(fit)
    close(cut.losses[:3], [0.08974561, 0.08329889, 0.03639210], 1e-8)
    assert (cut.sizes.tolist(), consolidated.sizes.tolist()) == ([172, 28, 100], [171, 32, 97])
    assert consolidated.paragons == (
        (111, 144, 5, 77, 228),
        (53, 100, 299, 31, 95),
        (32, 286, 280, 64, 160),
    )
    assert consolidated.specific[0] == (197, 263, 205, 47, 181)


def test_rows_with_masses_have_factominers_losses(read):
    fit = chimap.ca(read("reference/children.csv").iloc[:14, :5])
    losses = chimap.cluster(fit, 3, consolidate=False).losses
    close([*losses[:3], losses.sum()], [0.030914990, 0.008897301, 0.006537733, 0.0620613], 5e-8)


@pytest.mark.parametrize("of", ["rows", "columns"])
@pytest.mark.parametrize("n_axes", [1, 2, 5, 11, None])
def test_every_cut_is_that_of_the_plain_method(of, n_axes, isa):
    fit = chimap.ca(np.sqrt(counts(90, 70, mean=20)))
    points = getattr(fit, of)
    losses, cuts = reference.ward(points.principal[:, :n_axes], points.masses)
    for count in (1, 2, 7, 40):
        found = chimap.cluster(fit, count, of=of, n_axes=n_axes, consolidate=False)
        close(found.losses, losses, 1e-13)
        assert same_partition(found.assignments, cuts[count - 1])


CLOUDS = {
    "normal": lambda rng: rng.normal(size=(3000, 5)),
    "growing gaps": lambda rng: np.arange(3000.0)[:, None] ** 2 + rng.random((3000, 1)) / 9,
    "many dimensions": lambda rng: rng.normal(size=(600, 40)),
    "clumps": lambda rng: rng.integers(3, size=(3000, 3)) + rng.normal(0, 1e-3, (3000, 3)),
}


@pytest.mark.parametrize("cloud", CLOUDS)
def test_equal_masses_give_scipys_linkage(cloud, isa):
    points = CLOUDS[cloud](np.random.default_rng(0))
    found, expected = (
        _core.cluster(points, np.full(len(points), 0.3), 2, 0, 2),
        hierarchy.ward(points),
    )
    np.testing.assert_allclose(found.linkage, expected, rtol=1e-9)


def test_masses_of_every_size_give_the_plain_losses():
    rng = np.random.default_rng(0)
    points, masses = rng.normal(size=(300, 3)), np.exp(rng.normal(0, 8, 300))
    found = _core.cluster(points, masses, 2, 0, 1)
    np.testing.assert_allclose(found.losses, reference.ward(points, masses)[0], rtol=1e-9)


@effort(0.5)
@given(count_tables, st.sampled_from(["rows", "columns"]))
def test_the_losses_add_up_to_the_inertia_and_are_those_of_the_tree(table, of):
    fit, _ = attempt(chimap.ca, table)
    assume(fit.n_axes)
    found, points = chimap.cluster(fit, of=of, n_axes=None), getattr(fit, of)
    placed = points.masses > 0
    close(found.losses.sum(), fit.total_inertia)
    assert (np.diff(found.losses) <= 0).all()
    assert hierarchy.is_valid_linkage(found.linkage)
    close(
        found.losses[::-1],
        losses_of(found.linkage, points.principal[placed], points.masses[placed]),
    )
    assert np.array_equal(found.assignments < 0, ~placed)


def test_a_loss_is_the_fall_in_chi_square_on_adding_two_rows():
    table = counts(8, 5)
    found = chimap.cluster(chimap.ca(table), n_axes=None)
    a, b = found.linkage[0, :2].astype(int)
    joined = np.vstack([np.delete(table, [a, b], axis=0), table[a] + table[b]])
    close(found.losses[-1], reference.ca(table).total_inertia - reference.ca(joined).total_inertia)


@effort(0.5)
@given(weighted(small_surveys), st.integers(1, 6))
def test_consolidation_ends_where_no_move_of_a_point_would_help(survey, count):
    codes, weights = survey
    fit, _ = attempt(chimap.mca, codes, weights=weights)
    cut, said = attempt(chimap.cluster, fit, count, consolidate=False)
    assume(not said)
    found, points, masses = chimap.cluster(fit, count), fit.rows.principal[:, :5], fit.rows.masses
    within = reference.within_inertia(points, masses, found.assignments)
    close(found.inertias.sum(), within)
    close(found.explained, 1 - within / fit.inertias[:5].sum())
    assert within <= reference.within_inertia(points, masses, cut.assignments) + 1e-12
    for k, own in enumerate(found.assignments == np.arange(count)[:, None]):
        close(found.centers[k], np.average(points[own], 0, masses[own]))
    assert (np.diff(found.centers[:, 0]) >= 0).all()
    assert np.array_equal(found.predict(codes), found.assignments)
    for row in range(min(len(points), 5)):
        twins = (codes == codes[row]).all(axis=1)
        assert len(set(found.assignments[twins])) == 1
        # Their weights can round twins apart, and only identical points move as one.
        same = (points == points[row]).all(axis=1)
        for k in range(count):
            moved = np.where(same, k, found.assignments)
            assert reference.within_inertia(points, masses, moved) >= within - 1e-9


def test_a_weight_of_two_is_two_respondents():
    codes, weights = answers(200, 6), np.random.default_rng(0).integers(1, 4, 200)
    once, often = chimap.mca(codes, weights=weights), chimap.mca(np.repeat(codes, weights, axis=0))
    first, second = chimap.cluster(once, 5), chimap.cluster(often, 5)
    assert np.array_equal(np.repeat(first.assignments, weights), second.assignments)
    close(first.losses[:20], second.losses[:20])


@pytest.mark.parametrize("count", [3, 4, 7])
def test_separate_groups_are_proposed(count):
    profiles = 2 + 30 * np.eye(count)
    table = np.random.default_rng(0).poisson(np.repeat(profiles, 12, axis=0) * 9)
    found = chimap.cluster(chimap.ca(table), n_axes=None)
    assert (found.n_clusters, found.proposed, set(found.sizes)) == (count, count, {12})


def test_new_rows_go_to_the_nearest_centre_however_they_are_given():
    table = labelled(counts(30, 6))
    fit = chimap.ca(table)
    found, new = chimap.cluster(fit, 4, n_axes=3), labelled(counts(9, 6, seed=1))
    places = reference.project_rows(table, new)[:, None, :3]
    expected = ((places - found.centers) ** 2).sum(axis=2).argmin(axis=1).tolist()
    assert found.predict(new[list("fedcba")]).tolist() == expected
    assert found.predict(fit.project_rows(new)).tolist() == expected
    assert [*found.predict(new.iloc[2]), *found.predict(new.iloc[2].to_dict())] == [expected[2]] * 2
    with pytest.warns(chimap.ChimapWarning, match="empty"):
        assert found.predict(np.zeros((1, 6))).tolist() == [-1]
    with pytest.raises(InputError, match="placed on other axes"):
        found.predict(chimap.ca(new).rows)


def test_frames_and_the_summary_name_the_points():
    found = chimap.cluster(chimap.ca(labelled(counts(12, 5))), 3)
    frame, clusters = found.to_frame(), found.to_frame(of="clusters")
    assert frame.cluster.dtype == np.int64
    assert frame.groupby("cluster").distance.idxmin().tolist() == [own[0] for own in found.paragons]
    assert clusters["size"].tolist() == frame.cluster.value_counts().sort_index().tolist()
    assert found.to_frame("polars")["label"].to_list() == list(found.labels)
    assert f"0: {', '.join(found.paragons[0])}" in found.summary()


@pytest.mark.parametrize("solver", ["svd", "gram"])
def test_points_that_differ_by_rounding_are_one_point(solver):
    fit = chimap.ca(np.vstack([T[:3] * k for k in (1, 3, 0.7)]), solver=solver)
    assert chimap.cluster(fit).sizes.tolist() == [3, 3, 3]
    with pytest.raises(
        InputError, match=r"4 clusters were asked for, but the distinct .* number 3"
    ):
        chimap.cluster(fit, 4)


@pytest.mark.parametrize(
    ("fit", "options", "words"),
    [
        (T, {}, "not ndarray"),
        (chimap.cca(T, [1, 2, 3, 5]), {}, "pass its .constrained"),
        (chimap.ca(np.ones((3, 3))), {}, "no axes"),
        (chimap.ca(T), {"n_clusters": 0}, "n_clusters must be"),
        (chimap.ca(T), {"n_clusters": 2**70}, "ask for fewer"),
        (chimap.ca(T), {"of": "cells"}, "of must be"),
        (chimap.ca(T), {"n_axes": 1.5}, "n_axes must be"),
    ],
)
def test_bad_input_is_named(fit, options, words):
    with pytest.raises(InputError, match=words):
        chimap.cluster(fit, **options)


def test_too_few_iterations_are_told():
    with pytest.warns(chimap.ChimapWarning, match="had not settled after 1 iteration"):
        chimap.cluster(chimap.mca(answers(2000, 9)), 8, max_iterations=1)


def test_threads_do_not_change_the_result():
    fit = chimap.mca(answers(20_000, 9), 5)
    one, three = (chimap.cluster(fit, 6, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.linkage, three.linkage)
    assert np.array_equal(one.assignments, three.assignments)


@pytest.mark.slow
def test_200_000_respondents_take_little_memory():
    survey = pd.DataFrame(answers(200_000, 20))
    fit = chimap.mca(survey, 5)
    with memory_below(150 * MB):
        found = chimap.cluster(fit)
    close(found.losses.sum(), fit.inertias.sum())
    assert np.isfinite(chimap.describe_groups(found, survey).test_value).all()
