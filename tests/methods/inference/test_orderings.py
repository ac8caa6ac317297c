"""Restricted orderings of the sites."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import chimap
from checks import holds_its_level
from chimap import orderings
from strategies import seeds
from tables import counts

allow_few = pytest.mark.filterwarnings("ignore:this design has only")
PLOTS = np.repeat(list("fbdcae"), 3)


def as_set(drawn):
    return set(map(tuple, drawn.tolist()))


@allow_few
@pytest.mark.parametrize(
    ("count", "options", "number"),
    [  # The first five are those of R's permute.
        (20, {"within": "series"}, 20),
        (20, {"within": "series", "mirror": True}, 40),
        (20, {"within": "grid", "grid": (4, 5)}, 20),
        (20, {"within": "grid", "grid": (4, 5), "mirror": True}, 80),
        (18, {"plots": PLOTS, "within": "none", "between": "free"}, 720),
        (2, {"within": "series", "mirror": True}, 2),
        (8, {"within": "grid", "grid": (2, 4), "mirror": True}, 16),
        (18, {"plots": PLOTS, "within": "series"}, 3**6),
        (18, {"plots": PLOTS, "constant": True, "between": "grid", "grid": (2, 3)}, 36),
        (7, {"blocks": [1, 2, 1, 2, 1, 2, 2]}, 6 * 24),
    ],
)
def test_a_small_design_gives_each_ordering_but_the_identity_once(count, options, number):
    drawn = orderings(count, **options)
    assert len(drawn) == len(as_set(drawn) - {tuple(range(count))}) == number - 1
    assert (np.sort(drawn) == np.arange(count)).all()
    # They form a group, which is what makes the test exact.
    whole = np.vstack([np.arange(count), drawn])
    assert as_set(whole[:, drawn[-1]]) == as_set(whole)


def test_a_grid_is_shifted_and_mirrored_column_by_column():
    grid = np.arange(12).reshape(3, 4, order="F")
    expected = {
        tuple(np.roll(grid, (i, j), (0, 1))[::a, ::b].ravel("F"))
        for i, j, a, b in np.ndindex(3, 4, 2, 2)
        for a, b in [(1 - 2 * a, 1 - 2 * b)]
    }
    assert as_set(orderings(12, within="grid", grid=(3, 4), mirror=True)) == expected - {
        tuple(range(12))
    }


@allow_few
@given(
    st.tuples(st.integers(1, 3), st.integers(2, 4), st.integers(2, 4)),
    st.sampled_from(["none", "free", "series"]),
    st.sampled_from(["free", "series"]),
    seeds,
)
def test_sites_stay_in_their_blocks_and_plots_stay_whole(shape, within, between, seed):
    count = np.prod(shape)
    blocks, plots, _ = np.indices(shape).reshape(3, -1)[
        :, np.random.default_rng(seed).permutation(count)
    ]
    design = {"blocks": blocks, "plots": plots, "within": within, "between": between}
    drawn = orderings(count, 30, **design, rng=seed)
    assert np.array_equal(drawn, orderings(count, 30, **design, rng=seed))
    assert (np.sort(drawn) == np.arange(count)).all()
    assert (blocks[drawn] == blocks).all()
    for block, plot in np.ndindex(shape[:2]):
        sources = drawn[:, (blocks == block) & (plots == plot)]
        assert not np.ptp(plots[sources], axis=1).any()
        falls = (np.diff(sources) < 0).sum(axis=1)
        assert falls.max() <= {"none": 0, "series": 1, "free": shape[2]}[within]


@pytest.mark.parametrize(
    "options",
    [
        {"plots": [1, 1, 1, 2, 2, 2], "between": "free"},
        {"blocks": [1, 1, 1, 2, 2, 2], "within": "series", "mirror": True},
    ],
)
def test_random_orderings_are_equally_likely(options):
    rng, every = np.random.default_rng(0), orderings(6, **options)
    drawn = np.vstack([orderings(6, 30, **options, rng=rng) for _ in range(300)])
    frequencies = np.unique(drawn, axis=0, return_counts=True)[1]
    assert len(frequencies) == len(every) + 1
    assert stats.chisquare(frequencies).pvalue > 1e-3


def test_a_design_with_twenty_orderings_warns_and_one_more_does_not():
    with pytest.warns(chimap.ChimapWarning, match=r"only 20 orderings.*below 0\.05"):
        orderings(20, within="series")
    assert len(orderings(21, within="series")) == 20


@pytest.mark.parametrize(
    ("design", "broken"),
    [
        ({"plots": np.arange(24) // 4, "within": "none", "between": "free"}, True),
        ({"plots": np.arange(24) % 6, "between": "free"}, True),
        ({"within": "grid", "grid": (4, 6)}, True),
        ({"blocks": np.arange(24) % 3}, False),
        ({}, False),
    ],
)
def test_a_gap_in_a_design_gets_a_warning_from_every_test(design, broken):
    drawn, (x, y) = (
        orderings(24, 99, **design, rng=0),
        np.random.default_rng(0).normal(size=(2, 24)),
    )
    table, gap = counts(24, 6), np.arange(24) == 9
    with_gap = table * ~gap[:, None]
    for call in (
        lambda: chimap.fit_variables(
            chimap.ca(table), np.where(gap, np.nan, x), permutations=drawn
        ),
        lambda: chimap.fit_variables(chimap.ca(with_gap), x, permutations=drawn),
        lambda: chimap.anova(chimap.cca(with_gap, x), permutations=drawn),
        lambda: chimap.select_predictors(with_gap, x, permutations=drawn),
        lambda: chimap.partition_variation(with_gap, {"x": x, "y": y}, permutations=drawn),
    ):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call()
        assert any("break that pattern" in str(own.message) for own in caught) == broken


@pytest.mark.parametrize(
    ("gaps", "broken"), [([2], False), ([2, 9], False), ([2, 17], True), ([2, 9, 17], True)]
)
def test_a_gap_in_a_free_block_hides_none_in_a_block_of_plots(gaps, broken):
    free = orderings(12, 99, blocks=np.arange(12) // 6, rng=0)
    plots = orderings(12, 99, plots=np.arange(12) // 2, within="none", between="free", rng=1)
    table = counts(24, 6) * ~np.isin(np.arange(24), gaps)[:, None]
    x = np.random.default_rng(0).normal(size=24)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        chimap.anova(chimap.cca(table, x), permutations=np.c_[free, 12 + plots])
    assert any("break that pattern" in str(own.message) for own in caught) == broken


def smooth(rng, shape):
    """Noise that is correlated along each axis but the last, and wraps around."""
    noise = rng.normal(size=shape)
    for axis in range(len(shape) - 1):
        noise = sum(np.roll(noise, k, axis) for k in range(4)) / 2
    return noise.reshape(-1, shape[-1])


@pytest.mark.parametrize(
    ("field", "options"),
    [
        (lambda rng: smooth(rng, (40, 9)), {"within": "series"}),
        (lambda rng: smooth(rng, (8, 10, 9)), {"within": "grid", "grid": (10, 8)}),
        (
            lambda rng: rng.normal(size=(10, 9)).repeat(4, axis=0),
            {"plots": np.arange(40) // 4, "within": "none", "between": "free"},
        ),
    ],
    ids=["series", "grid", "plots"],
)
def test_a_design_holds_its_level_on_clumped_counts_where_free_permutation_does_not(field, options):
    rng = np.random.default_rng(0)

    def pvalues(effect):
        z = field(rng)
        rates = np.exp(1 + z[:, 1:] + effect * np.outer(z[:, 0], np.linspace(-1, 1, 8)))
        fit = chimap.cca(1 + rng.poisson(rates * rng.gamma(2, 0.5, rates.shape)), z[:, 0])
        designs = orderings(len(z), 99, **options, rng=rng), None
        return [
            chimap.anova(fit, n_resamples=99, permutations=own, rng=rng).pvalue[0]
            for own in designs
        ]

    restricted, free = np.transpose([pvalues(0) for _ in range(500)])
    holds_its_level(restricted)
    assert np.mean(free <= 0.05) > 0.2
    assert np.mean([pvalues(2)[0] <= 0.05 for _ in range(60)]) > 0.7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plots": list("aaabbc"), "between": "free"}, "equal size.*'a' has 3 rows.*'b' has 2"),
        ({"plots": list("aaabbc"), "constant": True}, "constant=True needs plots of equal size"),
        ({"within": "grid", "grid": (2, 2)}, "2 x 2 has 4 places, but the design has 6 rows"),
        ({"within": "grid", "grid": (2, 2), "blocks": [1, 1, 1, 1, 2, 2]}, "block 2 has 2 rows"),
        ({"within": "grid"}, r"grid=\(rows, columns\)"),
        ({"grid": (2, 3)}, r"grid=\(rows, columns\)"),
        ({"within": "grid", "grid": 6}, "grid must be its numbers of rows and of columns"),
        ({"between": "free"}, "plots="),
        ({"mirror": True}, "mirror=True is for"),
        ({"within": "none"}, "moves no site"),
        ({"within": "circle"}, "within must be one of"),
        ({"blocks": [1, 2]}, "has 2 rows, but the design has 6"),
        ({"blocks": [1, 1, None, 2, 2, 2]}, "missing in row 2"),
    ],
)
def test_a_design_that_cannot_be_is_named(options, message):
    with pytest.raises(chimap.InputError, match=message):
        orderings(6, **options)
