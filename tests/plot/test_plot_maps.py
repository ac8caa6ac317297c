"""Maps put the right points in the right places, and keep their labels apart."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

import chimap
from checks import close
from chimap import recode, reference
from pictures import check_apart, lines, markers, shown
from tables import T, answers, counts, labelled, sparse_counts


@pytest.mark.parametrize(
    ("scaling", "rows", "columns"),
    [
        ("symmetric", "principal", "principal"),
        ("row_principal", "principal", "standard"),
        ("column_principal", "standard", "principal"),
        ("row_contribution", "principal", "contribution_coordinates"),
        ("column_contribution", "contribution_coordinates", "principal"),
    ],
)
def test_a_map_shows_its_scaling_at_equal_aspect(scaling, rows, columns):
    table, ax = counts(9, 6), plt.subplots(figsize=(9, 3))[1]
    expected = reference.ca(table)
    assert chimap.ca(table).plot(scaling, axes=(2, 0), ax=ax) is ax
    for drawn, points, name in zip(
        markers(ax), (expected.rows, expected.columns), (rows, columns), strict=True
    ):
        close(drawn, getattr(points, name)[:, [2, 0]])
    share = expected.inertias[2] / expected.total_inertia
    assert ax.get_xlabel() == f"Axis 3: inertia {expected.inertias[2]:.3g} ({share:.1%})"
    check_apart(ax)
    width, height = np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert width == pytest.approx(height, rel=0.01)
    assert bool(lines(ax)) == ("contribution" in scaling)


@pytest.mark.parametrize("scaling", ["symmetric_biplot", "row_gabriel", "column_gabriel"])
def test_the_other_scalings_match_the_coordinates(scaling):
    fit = chimap.ca(T)
    close(np.vstack(markers(fit.plot(scaling))), np.vstack(fit.coordinates(scaling)))


def test_the_benthos_map_names_the_papers_ten_species(benthos):
    texts = shown(chimap.ca(benthos).plot("row_principal", size_by_contribution=True))
    species = sorted(texts.keys() - set(benthos.index), key=lambda name: -texts[name].get_size())
    assert (len(texts), len(species), species[:2]) == (23, 10, ["Myri_ocul", "Chae_seto"])
    assert len({texts[site].get_size() for site in benthos.index}) == 1


def test_labels_stay_apart_through_resizing_and_zooming():
    ax = chimap.ca(counts(70, 50)).plot(labels="all")
    roomy = len(shown(ax))
    check_apart(ax)
    ax.figure.set_size_inches(3, 2.5)
    check_apart(ax)
    assert 10 < len(shown(ax)) < roomy
    with plt.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert "more labels had no room" in svg.getvalue()
    ax.set(adjustable="box", xlim=(-0.2, 0.2), ylim=(-0.2, 0.2))
    check_apart(ax)


def test_a_label_that_the_user_moves_or_hides_stays_so():
    ax = chimap.ca(labelled()).plot()
    texts = shown(ax)
    texts["r3"].xyann = (30, 20)
    texts["a"].set_visible(False)
    texts["b"].remove()
    assert sorted(shown(ax)) == ["c", "r0", "r1", "r2", "r3"]
    assert texts["r3"].xyann == (30, 20)


@pytest.mark.parametrize(
    ("labels", "names"), [("none", []), (1, ["c", "r2"]), (["r1", "a"], ["a", "r1"])]
)
def test_labels_can_be_chosen(labels, names):
    assert (
        sorted(shown(chimap.ca(labelled(T + np.eye(4, 3) * [0, 0, 5])).plot(labels=labels)))
        == names
    )


def test_labels_stay_text():
    names = [r"$\frac$", "_x", "a\nb"]
    table = chimap.Table(T, None, names)
    ax = chimap.ca(table).plot(column_groups=names)
    assert {r"$\frac$", "_x", r"a\nb"} <= shown(ax).keys()
    assert [text.get_text() for text in ax.get_legend().texts] == [r"$\frac$", "_x", r"a\nb"]
    for ax in (chimap.plot.heatmap(table), chimap.plot.margins(table, "columns")):
        ax.figure.canvas.draw()  # It would fail on a formula.


def test_degenerate_fits_are_drawn():
    ax = chimap.ca(labelled([[5, 1], [2, 4], [3, 3]]), 2).plot()
    assert (len(shown(ax)), ax.get_ylabel(), markers(ax)[0][:, 1].tolist()) == (5, "", [0, 0, 0])
    nothing = chimap.ca(np.outer([1, 2, 3], [2, 3, 7]))
    for draw in (chimap.plot.ordination, chimap.plot.scree, chimap.plot.contributions):
        assert "no association" in draw(nothing).texts[0].get_text()
    with pytest.warns(chimap.ChimapWarning):
        gappy = chimap.ca(np.pad(T, ((0, 1), (0, 1))))
    assert [len(own) for own in markers(gappy.plot("row_contribution"))] == [4, 3]
    check_apart(gappy.plot("row_contribution"))


@pytest.mark.parametrize(
    "groups",
    [
        ["w", "v", "w", None],
        {"r2": "w", "r0": "w", "r1": "v"},
        pd.Series([None, "w", "v", "w"], ["r3", "r2", "r1", "r0"]),
    ],
)
def test_groups_differ_in_colour_and_marker(groups):
    ax, xy = chimap.ca(labelled()).plot(groups=groups, show="rows"), reference.ca(T).rows.principal
    assert [text.get_text() for text in ax.get_legend().texts] == ["v", "w", "(missing)"]
    for drawn, members in zip(markers(ax), ([1], [0, 2], [3]), strict=True):
        close(drawn, xy[members])
    assert len({own.get_facecolor().tobytes() for own in ax.collections}) == 3
    assert len({own.get_paths()[0].vertices.tobytes() for own in ax.collections[:2]}) == 2


def test_supplementary_copies_land_on_their_originals():
    fit = chimap.ca(T)
    ax = fit.plot(
        "row_principal", supplementary_rows=2 * T, supplementary_columns=fit.project_columns(T)
    )
    close(np.vstack(markers(ax)[2:]), np.vstack(markers(ax)[:2]))


def test_ellipses_follow_the_scaling():
    result = chimap.bootstrap(10 * T, rng=0, n_resamples=99)
    assert len(lines(result.plot())) == 7
    outlines = lines(chimap.ca(10 * T).plot("column_principal", ellipses=result.rows, level=0.5))
    close(outlines * reference.ca(T).singular_values, result.rows.ellipses(0.5).outlines(60))


def test_poles_are_joined_by_their_scale_through_the_origin():
    ratings = answers(50, 3) + 1
    ax = chimap.ca(recode.double_ratings(ratings, 1, 5)).plot(show="columns", poles=5)
    ticks = markers(ax)[0].reshape(3, 3, 2)
    for k, (low, high) in enumerate(lines(ax)):  # The mean rating is at the origin.
        close(low + (ratings[:, k].mean() - 1) / 4 * (high - low), [0, 0])
        close(ticks[1, k], (low + high) / 2)
    assert k == 2


def test_a_survey_shows_its_categories_by_question():
    fit = chimap.mca(answers(60, 3))
    close(np.vstack(markers(fit.plot())), fit.columns.principal[:, :2])
    assert sorted(shown(fit.plot(labels=["0: 1", (2, 1)]))) == ["0: 1", "2: 1"]
    assert len(markers(fit.plot(show="both"))[0]) == 60


def test_a_hundred_thousand_points_make_few_artists():
    ax = chimap.ca(sparse_counts(100_000, 200, 5), 2).plot()
    check_apart(ax)
    assert (len(ax.texts) <= 50, len(ax.collections), ax.collections[0].get_rasterized()) == (
        True,
        2,
        True,
    )


def test_the_triplot():
    table, x, soil = counts(12, 6), np.arange(12.0), np.arange(12) % 2
    expected = reference.cca(table, np.c_[x, x**2, soil])
    fit = chimap.cca(table, {"x": x, "xx": x**2, "soil": soil == 1})
    sigma = expected.constrained.singular_values[:2]
    ax = fit.plot("row_principal")
    sites, species, centroids = markers(ax)
    close(sites, expected.site_scores[:, :2] * sigma)
    close(species, expected.constrained.columns.standard[:, :2])
    scores = expected.constrained.rows.principal[:, :2]
    close(centroids[1], np.average(scores[soil == 1], 0, table.sum(axis=1)[soil == 1]))
    close(markers(fit.plot("row_principal", sites="fitted"))[0], scores)
    stretch = np.array([shown(ax)[name].xy for name in ("x", "xx")]) / (
        expected.biplot[:2, :2] * sigma
    )
    close(stretch, np.full((2, 2), abs(stretch[0, 0])))
    assert len(ax.patches) == 2
    check_apart(ax)


def test_one_constrained_axis_is_drawn_with_a_residual_one():
    ax = chimap.cca(T, [1, 2, 3, 5]).plot()
    close(markers(ax)[1][:, 1], reference.cca(T, [1, 2, 3, 5]).residual.columns.principal[:, 0])
    assert ax.get_ylabel().startswith("Residual axis 1")
    assert chimap.cca(T, {"x": [1, 2, 3, 5], "z": [1, 0, 0, 2]}, 1).plot().get_ylabel() == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scaling": "nice"}, "scaling must be one of"),
        ({"axes": (0, 2)}, "n_axes of 2"),
        ({"labels": ["q"]}, "labelled 'q'"),
        ({"labels": "r0"}, "labels must be"),
        ({"groups": [1, 2]}, "has 2 rows, but the table has 4"),
        ({"ellipses": chimap.bootstrap(T + 1, n_resamples=9, rng=0)}, "another analysis"),
        ({"supplementary_rows": chimap.ca(T + 1).rows}, "other axes"),
        ({"scaling": "row_contribution", "supplementary_columns": T}, "no mass"),
        ({"ax": [1]}, "one matplotlib Axes"),
    ],
)
def test_a_bad_option_is_refused_before_a_figure_is_made(options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.ca(T).plot(**options)
    assert plt.get_fignums() == []
