"""Charts, heat maps, animations, and the scripts that redraw the papers."""

import runpy
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from PIL import Image
from scipy.spatial.distance import cdist

import chimap
from checks import close, same_space
from chimap import plot, recode, reference
from chimap.plot._animations import coding_steps
from memory import far_below_dense
from tables import T, counts, labelled

EXAMPLES = Path(__file__).parents[2] / "examples"
WEATHER = {"sun": [4.1, 7.1, 8.3, 5.5, 7.4, 7.2], "rain": [1220, 463, 380, 900, 510, 470]}


def test_the_scree_plot():
    ax = plot.scree(chimap.ca(T))
    close([bar.get_height() for bar in ax.patches], [73.46, 26.54], 1e-4)
    assert [own.get_text() for own in ax.child_axes[0].get_xticklabels()] == ["73.5", "100.0"]
    close(plot.scree(chimap.cca(T, [1, 2, 3, 5])).patches[0].get_height(), 6.909 / 0.402462, 1e-4)


def test_the_bars_of_a_scree_plot_fill_its_height():
    ax = plot.scree(chimap.ca(counts(60, 50)))
    assert ax.patches[0].get_height() > 0.5 * ax.get_ylim()[1]


def test_the_heat_map_of_a_large_sparse_table_adds_up_bands():
    rng = np.random.default_rng(0)
    rows = rng.integers(40_000, size=300_000)
    columns = (rows // 2 + rng.integers(3000, size=len(rows))) % 20_000
    table = sp.csr_array((np.ones(len(rows)), (rows, columns)), (40_000, 20_000))
    with far_below_dense(*table.shape):
        ax = plot.heatmap(table, "counts")
    expected = np.histogram2d(rows, columns, 200, [(0, 40_000), (0, 20_000)])[0]
    close(np.asarray(ax.images[0].get_array()), expected)
    assert ax.get_ylabel() == "40,000 rows, added up in bands of 200"
    colours = ax.images[0].to_rgba(expected)
    assert ((colours == 1).all(axis=2) == (expected == 0)).all()


def test_a_bad_cell_of_a_banded_heat_map_is_refused_at_its_own_place():
    table = np.ones((900, 3))
    table[777, 1] = -0.5
    with pytest.raises(chimap.InputError, match="row 777, column 1"):
        plot.heatmap(table)


def test_contributions_against_abundance_give_the_papers_figures(benthos):
    ax = plot.contributions(chimap.ca(benthos))
    assert (
        ax.get_title("left") == "10 above the average (dashed) give 85.3%; Spearman's rho is 0.626"
    )
    close(ax.collections[1].get_offsets()[0], [100 * benthos.Myri_ocul.sum() / 9595, 31.79], 1e-3)
    ax = plot.distance_contributions(benthos)
    assert (
        ax.get_title("left") == "18 above the average (dashed) give 76.2%; Spearman's rho is 0.637"
    )
    assert (len(ax.texts), ax.get_xscale(), ax.get_yscale()) == (18, "log", "log")


def test_a_point_that_a_log_scale_cannot_show_is_counted():
    assert "1 with no contribution" in plot.contributions(
        chimap.ca([[5, 1, 2], [1, 5, 2]])
    ).get_title("left")


PROFILES = T / T.sum(axis=1, keepdims=True)
EXPECTED = np.outer(T.sum(axis=1), T.sum(axis=0)) / T.sum()
WEIGHTED = PROFILES / np.sqrt(T.sum(axis=0) / T.sum())


@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("counts", T),
        ("profiles", PROFILES),
        ("residuals", (T - EXPECTED) / np.sqrt(EXPECTED)),
        ("distances", cdist(WEIGHTED, WEIGHTED)),
    ],
)
def test_a_heat_map_can_follow_the_first_axis(storage, kind, values):
    fit = reference.ca(T)
    rows, columns = (np.argsort(points.principal[:, 0]) for points in (fit.rows, fit.columns))
    ax = plot.heatmap(storage(T), kind, ordered=True)
    close(ax.images[0].get_array(), values[np.ix_(rows, rows if kind == "distances" else columns)])
    assert [text.get_text() for text in ax.get_yticklabels()] == list(map(str, rows))
    assert (sum(ax.images[0].get_clim()) == 0) == (kind == "residuals")


def test_the_names_on_a_long_side_do_not_touch():
    ax = plot.heatmap(counts(400, 8))
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.get_yticklabels()]
    assert len(boxes) > 50
    assert not any(a.overlaps(b) for a, b in pairwise(boxes))


def test_a_huge_heat_map_is_refused():
    with pytest.raises(chimap.InputError, match="100,000 x 100,000"):
        plot.heatmap(sp.eye_array(100_000, 3), "distances")


def test_margins_show_the_largest():
    ax = plot.margins(labelled(), max_points=1)
    close([bar.get_width() for bar in ax.patches], [100 * 13 / 48])
    assert (ax.get_yticklabels()[0].get_text(), "1 largest of 4" in ax.get_xlabel()) == ("r2", True)


def test_a_null_distribution_holds_every_draw_and_the_observed_value():
    model = chimap.cca(counts(12, 5), {"x": np.arange(12), "$y": np.arange(12) % 3})
    permuted, terms = (
        chimap.permutation_test(T, n_axes=1, n_resamples=99),
        chimap.anova(model, "terms", n_resamples=99),
    )
    for ax, observed in (
        (permuted.plot(), 48 * 425 / 1056),
        (permuted.plot(0), 48 * reference.ca(T).inertias[0]),
        (terms.plot("$y"), terms.inertia[1]),
    ):
        assert sum(bar.get_height() for bar in ax.patches) == 99
        close(ax.lines[0].get_xdata()[0], observed)
    with pytest.raises(chimap.InputError, match="which must"):
        permuted.plot(1)


def test_a_wrong_kind_of_result_is_named():
    with pytest.raises(chimap.InputError, match="Ordination or Constrained, not ndarray"):
        plot.scree(T)


def test_a_transition_as_a_gif(tmp_path):
    chimap.transition(labelled(T * [[1], [2], [3], [9]]), 4).animate(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as film:
        frames = [
            film.seek(k) or np.asarray(film.convert("L"), float) for k in range(film.n_frames)
        ]
    assert len(frames) == 4
    for before, after in pairwise(frames):  # The map moves, and both panels grow.
        moved = np.abs(after - before) > 60
        assert all(
            part.sum() > 20 for part in (moved[80:-80, :600], moved[:270, 700:], moved[290:, 700:])
        )


def test_the_coding_goes_from_crisp_to_fuzzy():
    ends = coding_steps(WEATHER, 3, None, [0, 1])
    for step, coded in zip(ends, (recode.crisp(WEATHER), recode.fuzzy(WEATHER)), strict=True):
        same_space(step.rows.principal, reference.ca(coded.values, 2).rows.principal)


def test_an_animation_plays_in_a_browser(tmp_path, visit):
    plot.animate_coding(WEATHER, tmp_path / "a.html", steps=3, seconds=0.1)
    page = visit(tmp_path / "a.html")
    assert page.locator("img:visible").get_attribute("alt") == "step 1"
    page.click("button")
    page.wait_for_selector("img[alt='step 3']:visible")
    assert page.locator("img:visible").evaluate("image => image.naturalWidth") == 675


def test_an_animation_checks_its_destination(tmp_path):
    for name, message in (("a.mp4", r"end in \.gif or \.html"), ("no/a.gif", "no folder")):
        with pytest.raises(chimap.InputError, match=message):
            chimap.transition(T, 2).animate(tmp_path / name)


@pytest.mark.parametrize(
    ("script", "inputs", "count"),
    [
        ("benthos", ["benthos.csv"], 7),
        ("barents", ["barents_fish.csv", "barents_env.csv"], 5),
        ("schlaenggli", ["schlaenggli_veg.csv"], 1),
        ("mercury", ["hgfish.csv"], 4),
        ("recoding", ["reference/wg93.csv", "barents_env.csv"], 5),
    ],
)
def test_an_example_draws_its_figures(data, tmp_path, monkeypatch, script, inputs, count):
    # Two frames are enough here.
    monkeypatch.setattr(chimap, "transition", partial(chimap.transition, steps=2))
    monkeypatch.setattr(plot, "animate_coding", partial(plot.animate_coding, steps=2))
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr(
        sys, "argv", [script, *(str(data / name) for name in inputs), str(tmp_path)]
    )
    runpy.run_path(str(EXAMPLES / f"{script}.py"))
    assert sum(path.stat().st_size > 10_000 for path in tmp_path.iterdir()) == count
