"""Shapes around groups, clusters, descriptions and mixed data."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import chimap
from checks import close
from chimap import InputError, plot
from pictures import legend
from tables import answers, labelled, transect

TABLE = labelled(transect(24, 10))
GROUPS = pd.Series(np.repeat(list("uvw"), 8), TABLE.index)
CA = chimap.ca(TABLE)
SITES = pd.DataFrame({"depth": np.arange(24.0), "heat": np.arange(24.0) % 5, "soil": GROUPS})
MAPS = {
    "ca": CA,
    "dca": chimap.dca(TABLE),
    "cca": chimap.cca(TABLE, SITES),
    "famd": chimap.famd(SITES),
    "variables": chimap.fit_variables(CA, SITES, n_resamples=0),
}
NAMES = {
    "concentration": "concentration ellipse (2 SD)",
    "spread": "ellipse of the spread (1 SD)",
    "mean": "90% ellipse of the mean",
    "hull": "convex hull",
    "spider": "line to the group's mean",
}


def paths(ax, kind):
    return [path for own in ax.collections if own.get_gid() == kind for path in own.get_segments()]


def place_of(ax, name):
    return next(own.xy for own in ax.texts if own.get_text() == name)


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize("kind", NAMES)
def test_every_map_draws_each_shape_and_names_it(name, kind):
    ax = MAPS[name].plot(groups=GROUPS[::-1], group_shapes=kind, level=0.9)
    assert len(paths(ax, kind)) == (24 if kind == "spider" else 3)
    assert {*"uvw", NAMES[kind]} <= set(legend(ax))
    assert not set(legend(ax)) & set(NAMES.values()) - {NAMES[kind]}


def test_shapes_follow_the_points_in_any_scaling():
    ax = CA.plot("column_principal", groups=GROUPS, group_shapes=["mean", "hull", "spider"])
    expected, xy = chimap.group_ellipses(CA, GROUPS, "mean"), CA.rows.standard[:, :2]
    sigma = CA.singular_values[:2]
    for k, curve in enumerate(paths(ax, "mean")):
        for stretch, inside in ((0.999, True), (1.001, False)):
            moved = expected.centers[k] + stretch * (curve * sigma - expected.centers[k])
            assert {bool(expected.contains(own)[k]) for own in moved[::9]} == {inside}
    inner = xy[8:16] + 1e-6 * (xy[8:16].mean(axis=0) - xy[8:16])
    assert Path(paths(ax, "hull")[1]).contains_points(inner).all()
    close(paths(ax, "spider")[9], [expected.centers[1] / sigma, xy[9]])


def test_small_groups_one_axis_and_rows_without_a_group_are_drawn():
    groups = ["a", "b", "b", None, *["c"] * 20]
    for fit in (CA, chimap.ca(TABLE, 1)):
        ax = fit.plot(groups=groups, group_shapes=list(NAMES))
        ax.figure.canvas.draw()
        assert (len(paths(ax, "hull")), len(paths(ax, "spider"))) == (3, 23)


def test_the_clusters_are_on_the_map_with_their_paragons():
    assert not chimap.cluster(chimap.mca(answers(200, 6)), 4).plot().texts  # Row numbers.
    clusters = chimap.cluster(chimap.mca(labelled(answers(200, 6))), 4)
    ax = clusters.plot()
    assert legend(ax) == [*(f"cluster {k}" for k in range(4)), "convex hull"]
    assert {own.get_text() for own in ax.texts} >= {str(own[0]) for own in clusters.paragons}
    assert len(paths(chimap.cluster(CA, 2, of="columns").plot(), "hull")) == 2


@pytest.mark.parametrize("n_leaves", [2, 9, 99])
def test_the_tree_has_the_losses_as_heights_and_every_point_below(n_leaves):
    clusters = chimap.cluster(CA, 3)
    ax, shown = clusters.plot_tree(n_leaves=n_leaves), np.clip(n_leaves, 3, 24)
    bars = [a[1] for a, b in ax.collections[0].get_segments() if a[0] != b[0]]
    close(bars[::-1], clusters.losses[: shown - 1])
    names = [own.get_text() for own in ax.get_xticklabels()]
    assert sum(int(own[1:-1]) if own[0] == "(" else 1 for own in names) == 24
    assert clusters.losses[2] < ax.lines[0].get_ydata()[0] < clusters.losses[1]


def test_the_bars_of_a_description_are_its_test_values_under_literal_names():
    described = chimap.describe_groups("soil", SITES.rename(columns={"depth": r"$\x$"}))
    ax = described.plot("w")
    ax.figure.canvas.draw()
    assert [own.get_text() for own in ax.get_yticklabels()] == ["Group w", r"$\x$"]
    close(
        [own.get_width() for own in ax.patches],
        [chimap.reference.typicality(SITES.depth, GROUPS == "w")],
    )
    assert "nothing to draw" in described.plot(max_pvalue=0).texts[0].get_text()


def test_famd_draws_categories_at_their_members_and_numbers_as_arrows():
    fit = MAPS["famd"]
    ax = fit.plot()
    close(place_of(ax, "soil: v"), fit.rows.principal[8:16, :2].mean(axis=0))
    radius = np.hypot(*ax.collections[-1].get_segments()[0][0])
    close(place_of(ax, "heat"), radius * fit.columns["heat"].principal[:2])
    close(
        place_of(fit.plot("column_principal"), "soil: v"), fit.rows.standard[8:16, :2].mean(axis=0)
    )


def test_partial_points_are_joined_to_their_rows():
    fit = chimap.mfa({"site": SITES, "fish": TABLE}, kinds={"fish": "counts"})
    ax = fit.plot_partial(["r3"])
    legs = [own.get_segments()[0] for own in ax.collections if hasattr(own, "get_segments")]
    close(legs, [[fit.rows.principal[3, :2], own[3, :2]] for own in fit.partial_rows])
    assert legend(ax) == legend(fit.plot())[:2] == ["site", "fish"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CA.plot(group_shapes="hull"), "needs groups"),
        (lambda: CA.plot(groups=GROUPS, group_shapes="circle"), "group_shapes must be"),
        (lambda: CA.plot(groups=GROUPS, group_shapes="mean", level=2), "level must be"),
        (lambda: plot.dendrogram(CA), "draws a chimap Clusters"),
        (lambda: chimap.specificities(TABLE).plot("x"), "which must be among"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
