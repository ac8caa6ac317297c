"""The pictures of an ecologist's study."""

import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch

import chimap
from checks import close
from chimap import plot, reference
from tables import T, answers, counts, transect

TABLE = transect(24, 15)
RNG = np.random.default_rng(0)
SITES = {"depth": np.arange(24.0), "$wind$": RNG.normal(size=24), "soil": list("aab") * 8}


def tips(ax):
    arrows = [own for own in ax.patches if isinstance(own, FancyArrowPatch)]
    return np.array([own._posA_posB[1] for own in arrows])


def test_the_detrended_map_is_centred_on_the_origin():
    fit = chimap.dca(TABLE)
    ax = fit.plot(axes=(0, 2))
    for dots, scores in zip(ax.collections, (fit.row_scores, fit.column_scores), strict=True):
        close(np.asarray(dots.get_offsets()), (scores - fit.origin)[:, [0, 2]])
    assert ax.get_ylabel().startswith(f"DCA axis 3 (SD): length {fit.lengths[2]:.2f}")
    assert len(fit.plot(show="rows", groups=SITES["soil"]).get_legend().get_texts()) == 2


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: chimap.ca(TABLE), {"scaling": "column_principal"}),
        (lambda: chimap.ca(TABLE), {"scaling": "row_principal"}),
        (lambda: chimap.dca(TABLE), {}),
        (lambda: chimap.mca(answers(24, 4)), {}),
        (
            lambda: chimap.cca(TABLE, {"a": SITES["depth"] ** 2}),
            {"scaling": "row_principal", "hill": True},
        ),
    ],
)
def test_arrows_and_centroids_are_those_of_the_sites_as_drawn(make, options):
    fit = make()
    fitted = chimap.fit_variables(fit, SITES, rng=0)
    is_mca = isinstance(fit, chimap.MultipleOrdination)
    masses = np.ones(24) if is_mca else TABLE.sum(axis=1)
    for ax in (fit.plot(variables=fitted, **options), fitted.plot()):
        sites = np.asarray(ax.collections[0].get_offsets())
        expected = [reference.fit_variable(sites, masses, own) for own in SITES.values()]
        arrows, drawn = np.array([r2**0.5 * arrow for r2, arrow in expected[:2]]), tips(ax)[-2:]
        close(drawn / np.linalg.norm(drawn), arrows / np.linalg.norm(arrows))
        close(np.asarray(ax.collections[-1].get_offsets()), expected[2][1])
        assert {"depth", "$wind$", "soil: a"} <= {text.get_text() for text in ax.texts}
        ax.figure.canvas.draw()


def test_variables_are_thinned_and_must_belong_to_the_map():
    fit = chimap.ca(TABLE)
    fitted = chimap.fit_variables(fit, SITES, axes=(0, 2), rng=0)
    ax = fit.plot(variables=fitted, max_pvalue=0.002)
    assert (len(tips(ax)), ax.get_ylabel()[:6]) == (1, "Axis 3")
    with pytest.raises(chimap.InputError, match=r"fitted to the axes \(0, 2\)"):
        fit.plot(variables=fitted, axes=(0, 1))
    with pytest.raises(chimap.InputError, match="fitted to another map"):
        chimap.dca(TABLE).plot(variables=fitted)
    with pytest.raises(chimap.InputError, match="takes the result of fit_variables"):
        fit.plot(variables=SITES)
    many = chimap.fit_variables(fit, counts(24, 60), n_resamples=0)
    with pytest.warns(chimap.ChimapWarning, match="of 60 variables, the 25 strongest"):
        assert len(tips(many.plot())) == 25


@pytest.mark.parametrize("count", [2, 3, 4])
def test_each_fraction_lies_in_its_region_of_the_venn_diagram(count):
    sets = {
        f"${k}$": np.random.default_rng(k).normal(size=24) + SITES["depth"] / 9
        for k in range(count)
    }
    partition = chimap.partition_variation(TABLE, sets, n_resamples=9, rng=0)
    ax = partition.plot(adjusted=False)
    ax.figure.canvas.draw()
    shown = {}
    for text in ax.texts[count:]:
        point = ax.transData.transform(text.get_position())
        inside = (own.contains_point(point) for own in ax.patches)
        shown[tuple(name for name, own in zip(sets, inside, strict=True) if own)] = text.get_text()
    assert shown.keys() == partition.raw_fractions.keys()
    close(
        [float(shown[own][:-1]) / 100 for own in shown],
        list(partition.raw_fractions.values()),
        6e-4,
    )


def test_a_selection_is_drawn_step_by_step():
    selection = chimap.select_predictors(TABLE, SITES, rng=0)
    ax = selection.plot()
    close(
        [bar.get_width() for bar in ax.patches],
        100 * selection.inertia / chimap.ca(TABLE).total_inertia,
    )
    assert ax.texts[-1].get_text().endswith("not selected")


def test_the_broken_stick_counts_the_axes_that_were_left_out():
    def stick(fit, **options):
        return [
            line[0, 1]
            for own in plot.scree(fit, **options).collections
            for line in own.get_segments()
        ]

    close(stick(chimap.ca(T)), [75, 25])
    close(stick(chimap.ca(counts(9, 4), 2)), [100 * 11 / 18, 100 * 5 / 18])
    for options in ({"gamma": 0}, {"subset_columns": [0, 1, 2]}, {"subset_rows": [0, 1, 2]}):
        whole, part = (chimap.ca(counts(9, 5), n_axes, **options) for n_axes in (None, 2))
        close(stick(part), stick(whole)[:2])
    assert stick(chimap.ca(T), broken_stick=False) == stick(chimap.cca(T, [1, 2, 3, 5])) == []
    assert stick(chimap.mca(answers(40, 4), inertia="greenacre")) == []
