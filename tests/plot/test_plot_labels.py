"""Which points are named, and that their names can be read and told apart."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot as plt
from matplotlib.collections import LineCollection
from matplotlib.path import Path
from matplotlib.text import Text

import chimap
from chimap import reference
from chimap._base.abbreviations import short_names
from pictures import check_apart, legend, shown
from tables import counts, labelled

SMALL = [[8, 2, 1], [3, 7, 2], [1, 3, 9]]
QUESTIONS = [
    f"How satisfied are you with the {topic} at your local hospital?"
    for topic in ("food", "doctors", "parking")
]


def crowded():
    """One outlier leaves no room for most labels."""
    cells = np.random.default_rng(0).poisson(20, (30, 30))
    cells[0, 0] = 5000
    rows, columns = ([f"long {side} name {k}" for k in range(30)] for side in ("row", "column"))
    return chimap.Table(cells, rows, columns)


@pytest.fixture
def drawn(monkeypatch):
    """The artists of some class that a figure draws, those of one draw alone included."""

    def record(kind, figure):
        found, draw = [], kind.draw
        figure.canvas.draw()
        monkeypatch.setattr(kind, "draw", lambda own, on: (found.append(own), draw(own, on)))
        figure.canvas.draw()
        return found

    return record


def test_free_room_is_filled_with_names(read):
    table = read("reference/varespec.csv")
    ax = chimap.ca(table).plot()
    assert len(shown(ax).keys() & set(table.columns)) >= 40
    check_apart(ax)
    assert len(shown(chimap.mca(read("reference/tea.csv").iloc[:, :18]).plot())) >= 36


def test_the_contribution_biplot_keeps_to_the_large_contributors(read):
    table = read("reference/varespec.csv")
    expected = reference.ca(table.to_numpy())
    shares = expected.columns.contributions[:, :2] @ expected.inertias[:2]
    large = set(table.columns[shares > shares.mean()])
    assert shown(chimap.ca(table).plot("row_contribution")).keys() & set(table.columns) == large
    assert large <= shown(chimap.ca(table).plot()).keys()


@pytest.mark.parametrize("seed", range(4))
def test_no_leader_crosses_a_label(drawn, seed):
    table = chimap.Table(
        counts(70, 60, seed),
        *([f"{s} {k}" for k in range(n)] for s, n in [("site", 70), ("species", 60)]),
    )
    ax = chimap.ca(table).plot(labels="all")
    (leaders,) = (own for own in drawn(LineCollection, ax.figure) if own.get_gid() == "leaders")
    boxes = [own.get_window_extent() for own in shown(ax).values()]
    assert len(leaders.get_segments()) > 10
    for segment in leaders.get_segments():
        assert not any(Path(segment).intersects_bbox(box.padded(-0.5)) for box in boxes)


@pytest.mark.parametrize(
    "rows",
    [None, range(1, 61), [str(k) for k in range(60)], [f"{'ACGT' * 4}-{k}" for k in range(60)]],
    ids=["none", "from one", "as text", "barcodes"],
)
def test_a_crowd_of_row_numbers_or_barcodes_goes_unnamed_with_a_key(rows):
    fit = chimap.ca(chimap.Table(counts(60, 4), rows, list("abcd")))
    assert shown(ax := fit.plot()).keys() == set("abcd")
    assert legend(ax) == ["60 rows", "4 columns"]
    assert len(fit.plot(labels="all").texts) == 64


def test_years_are_not_row_numbers():
    assert len(shown(chimap.ca(chimap.Table(counts(60, 4), range(1960, 2020))).plot())) > 30


def test_long_labels_that_differ_in_the_middle_stay_different():
    fit = chimap.ca(chimap.Table(SMALL, QUESTIONS, list("abc")))
    assert len([name for name in shown(fit.plot()) if name.startswith("How")]) == 3
    lines = fit.summary().splitlines()
    assert len({line.split("  ")[0] for line in lines if line.startswith("How")}) == 3


def test_sequences_with_the_same_ends_stay_different():
    rng = np.random.default_rng(1)
    names = ["ACGT" * 6 + "".join(rng.choice(list("ACGT"), 60)) + "TGCA" * 6 for _ in range(8)]
    ax = chimap.ca(chimap.Table(counts(6, 8), None, names)).plot()
    assert len({own.get_text() for own in ax.texts if own.get_text().startswith("ACG")}) == 8


PIECES = st.lists(st.sampled_from(["a" * 25, "b c ", "d", "\n", "...", "k__x;"]), max_size=8)
TEXTS = PIECES.map("".join)


@given(
    st.lists(TEXTS, unique=True, max_size=12)
    | st.lists(st.tuples(TEXTS, TEXTS), unique=True, max_size=12)
)
def test_different_labels_get_different_short_names(labels):
    names = short_names(labels)
    assert len(set(names)) == len(labels)
    assert all(name.isprintable() and len(name) <= 70 for name in names)


def test_the_note_on_labels_left_out_lies_within_the_axes(drawn):
    ax = chimap.ca(crowded()).plot()
    (note,) = (own for own in drawn(Text, ax.figure) if "had no room" in own.get_text())
    assert note.get_text() == f"{60 - len(shown(ax))} more labels had no room"
    assert all(ax.bbox.contains(*corner) for corner in note.get_window_extent().get_points())


@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_cut_off_at_an_edge(tmp_path, seed):
    fit = chimap.ca(labelled(counts(13, 10, seed, 3.0 * 3**seed)))
    fit.plot("row_contribution", groups=list("aaaabbbbccccc")).figure.savefig(tmp_path / "map.png")
    inked = (plt.imread(tmp_path / "map.png")[..., :3] < 0.9).any(axis=2)
    assert not inked[[0, -1]].any()
    assert not inked[:, [0, -1]].any()


def test_nothing_is_cut_off_at_the_top_of_the_command_lines_map(run, tmp_path):
    crowded().to_frame("pandas").to_csv(tmp_path / "t.csv")
    assert run("ca", tmp_path / "t.csv", "--plot", tmp_path / "map.png")[0] == 0
    assert (plt.imread(tmp_path / "map.png")[0, :, :3] >= 0.9).all()


def test_a_users_figure_keeps_its_size():
    figure, ax = plt.subplots(figsize=(7, 6), layout="constrained")
    chimap.ca(counts(6, 2)).plot(groups=list("aabbcc"), ax=ax)
    assert tuple(figure.get_size_inches()) == (7, 6)
