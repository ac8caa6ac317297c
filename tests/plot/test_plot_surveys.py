"""The categories of a survey, the map of its questions, and markers that show a figure."""

from functools import partial

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PathCollection

import chimap
from checks import close
from chimap import plot, reference
from pictures import legend, markers, shown
from tables import T, counts

_rng = np.random.default_rng(0)
CODES = np.where(
    _rng.random((120, 4)) < 0.6, np.arange(120)[:, None] % 3, _rng.integers(3, size=(120, 4))
)
AGREE = ["never", "at times", "always"]


def survey(**levels):
    return pd.DataFrame(
        {
            name: np.array(own)[CODES[:, k] % len(own)]
            for k, (name, own) in enumerate(levels.items())
        }
    )


def joined(ax, fit):
    """The pairs of levels that a line joins."""
    points = [fit.columns, *filter(None, [fit.supplementary_categories])]
    labels = [label for own in points for label in own.labels]
    xy = np.vstack([own.principal[:, :2] for own in points])
    steps = [
        step for own in ax.collections if own.get_gid() == "levels" for step in own.get_segments()
    ]
    return [tuple(labels[np.hypot(*(xy - end).T).argmin()][1] for end in step) for step in steps]


def test_a_level_has_its_question_only_where_it_needs_it():
    frame = survey(
        pub=["pub", "no pub"], tea=["green", "black"], hair=["Black", "red"], car=["yes", "no"]
    )
    names = {"pub", "no pub", "green", "tea: black", "hair: Black", "red", "car: yes", "car: no"}
    assert shown(chimap.mca(frame).plot()).keys() == names
    for wanted in ("green", ("tea", "green")):
        assert list(shown(chimap.mca(frame).plot(labels=[wanted]))) == ["green"]


def test_each_question_has_a_colour_and_supplementary_ones_none_of_those():
    frame = survey(a=list("pqr"), b=list("stu"), c=list("vwx"), d=["dog", "cat"])
    ax = chimap.mca(frame, supplementary="d").plot()
    dots = [own for own in ax.collections if isinstance(own, PathCollection)]
    assert len({tuple(own.get_edgecolor()[0]) for own in dots}) == 4
    assert legend(ax) == ["a", "b", "c", "supplementary categories"]


def with_an_order():
    frame = survey(often=AGREE, pet=["cat", "dog", "eel"], home=["flat", "barn", "tent"])
    return frame.astype({"often": pd.CategoricalDtype(AGREE, ordered=True), "pet": "category"})


@pytest.mark.parametrize("wrap", [pd.DataFrame, partial(dd.from_pandas, npartitions=2)])
def test_levels_of_an_ordered_type_are_joined_also_after_loading(wrap, tmp_path):
    fit = chimap.mca(wrap(with_an_order()))
    fit.save(tmp_path / "fit.npz")
    for own in (fit, chimap.load(tmp_path / "fit.npz")):
        assert joined(own.plot(), own) == [("never", "at times"), ("at times", "always")]


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_the_plain_text_of_a_file_has_no_order(library, tmp_path):
    with_an_order().to_csv(tmp_path / "answers.csv")
    fit = chimap.mca(chimap.read_variables(tmp_path / "answers.csv", library=library))
    assert joined(fit.plot(), fit) == []


def test_every_analysis_keeps_the_order():
    frame = with_an_order()
    fits = [
        chimap.mca(frame, supplementary="often"),
        chimap.jca(frame, 1),
        chimap.class_mca(frame, np.arange(120) < 90),
        chimap.famd(frame),
        chimap.famd(frame, supplementary="often"),
        chimap.mfa({"a": ["often"], "b": ["pet", "home"]}, data=frame),
        chimap.ca(pd.DataFrame(counts(120, 4)).assign(often=frame.often), supplementary="often"),
        chimap.bootstrap(frame, fit=chimap.mca(frame), n_resamples=20, rng=0).ordination,
    ]
    assert [legend(own.plot())[-1] for own in fits] == ["levels in order"] * len(fits)


@pytest.mark.parametrize(
    "levels", [[2, 10, 11], ["<18", "18-64", "65+"], ["under 5", "5 to 9", "+10"]]
)
def test_numbers_and_bands_are_joined_by_size(levels):
    fit = chimap.mca(survey(age=levels, pet=["cat", "dog", "eel"], car=["yes", "no"]))
    assert joined(fit.plot(), fit) == [tuple(levels[:2]), tuple(levels[1:])]
    assert joined(fit.plot(join=False), fit) == []
    assert joined(fit.plot(join=["pet"]), fit) == [("cat", "dog"), ("dog", "eel")]


def test_the_questions_stand_at_their_correlation_ratios():
    frame = survey(a=list("pqr"), b=list("stu"), c=list("vwx"), d=list("lmn"))
    scores = pd.DataFrame(reference.mca(CODES[:, :3] % 3)[0].rows.standard[:, :2])
    expected = [(scores.groupby(frame[name]).transform("mean") ** 2).mean() for name in frame]
    ax = plot.questions(chimap.mca(frame, supplementary="d"))
    close(np.vstack(markers(ax)), expected)
    assert shown(ax).keys() == set("abcd")


@pytest.mark.parametrize("measure", ["mass", "contribution", "cos2"])
def test_area_and_darkness_follow_the_figure(measure):
    expected = reference.ca(table := counts(9, 6))
    rows, weights = expected.rows, expected.inertias[:2]
    figures = {"mass": rows.masses, "contribution": rows.contributions[:, :2] @ weights}
    values = figures.get(measure, rows.cos2[:, :2].sum(axis=1))
    ax = chimap.ca(table).plot(show="rows", size_by=measure, color_by=measure)
    dots = next(own for own in ax.collections if isinstance(own, PathCollection))
    large = values > 0.05 * values.max()  # The others have the least size that can be seen.
    close((dots.get_sizes() / dots.get_sizes().max())[large], values[large] / values.max())
    lightness = dots.get_facecolor()[np.argsort(values), :3] @ [0.299, 0.587, 0.114]
    assert lightness[0] > lightness[-1]
    assert (np.diff(lightness) <= 1e-9).all()
    assert (len(ax.figure.axes), len(legend(ax))) == (2, 3)


def test_a_fit_without_rows_has_its_columns_sized():
    fit = chimap.estimators.CA(2).partial_fit(T).result_
    assert [len(own) for own in markers(fit.plot(size_by="mass", color_by="cos2"))] == [0, 3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size_by": "weight"}, "size_by must be"),
        ({"color_by": "mass", "groups": list("aabb")}, "both set the colours"),
        ({"join": "all"}, "join must be"),
        ({"join": ["age"]}, "no levels of a question 'age'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.ca(T).plot(**options)


@pytest.mark.parametrize("command", ["ca", "mca", "famd"])
def test_the_command_line_sizes_and_colours(run, tmp_path, command):
    pd.DataFrame(CODES + 1, columns=list("abcd")).rename("r{}".format).to_csv(tmp_path / "t.csv")
    flags = "--size-by", "mass", "--color-by", "cos2", "--plot", tmp_path / "map.svg"
    assert run(command, tmp_path / "t.csv", *flags)[0] == 0
    assert all(own in (tmp_path / "map.svg").read_text("utf-8") for own in (">mass ", "cos² in"))
