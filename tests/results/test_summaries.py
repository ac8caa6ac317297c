"""Summaries name a dominant point and each share's whole, and hide no small figure."""

import copy
import pickle
import re

import numpy as np
import pytest

import chimap
from chimap import reference
from chimap._base.report import Bar
from tables import T, answers, counts, labelled


def with_an_outlier():
    table = counts(20, 12).astype(float)
    table[:, 11], table[7] = 0, 0
    table[7, [0, 11]], table[3, 11] = (1, 30), 1
    return table


def test_a_point_that_makes_an_axis_is_named_with_the_remedy():
    table = with_an_outlier()
    share = reference.ca(table).rows.contributions[7, 0]
    fit = chimap.ca(chimap.Table(table, [f"site {k}" for k in range(20)]))
    for text in (fit.summary(), fit._repr_html_(), fit.plot().get_title("left")):
        text = " ".join(text.replace("&#x27;", "'").split())
        assert f"dominates axis 1: row 'site 7' contributes {share:.1%}" in text
        assert "make it supplementary" in text
    assert "axis 1" not in fit.plot(axes=(1, 2)).get_title("left")


def test_the_other_methods_name_it_too():
    table, codes = with_an_outlier(), answers(80, 4)
    codes[5, 1:] = 9
    for fit in (chimap.dca(table), chimap.cca(table, np.arange(20) == 7), chimap.mca(codes)):
        assert "dominates axis 1" in fit.summary()
        assert "dominates axis 1" in fit.plot().get_title("left")


@pytest.mark.parametrize("table", [T, counts(20, 12)])
def test_an_even_or_a_tiny_table_gets_no_such_note(table):
    assert "dominates" not in chimap.ca(table).summary()
    assert chimap.ca(table).plot().get_title("left") == ""


def test_a_constrained_axis_has_the_same_two_shares_in_the_summary_and_on_the_map():
    table, sites = counts(20, 8), np.random.default_rng(0).normal(size=(20, 3))
    expected, fit = reference.cca(table, sites), chimap.cca(table, sites)
    inertias = expected.constrained.inertias
    total, part = (f"{inertias[0] / own:.1%}" for own in (expected.total_inertia, inertias.sum()))
    assert fit.plot().get_xlabel().endswith(f"({total} of total, {part} of constrained)")
    assert re.search(rf"of total +of constrained.*\n1 +\S+ +{total} +{part}", fit.summary())


def test_a_small_mass_is_not_printed_as_zero():
    table = labelled(np.array([[9000.0, 1000, 500], [2000, 7000, 497], [1, 0, 2]]))
    line = next(
        own for own in chimap.ca(table).summary().splitlines() if own.startswith(table.index[2])
    )
    assert line.split()[1] == "0.015%"


def test_the_bars_are_drawn_in_html():
    html, inertias = chimap.ca(T)._repr_html_(), reference.ca(T).inertias
    assert "##" not in html
    widths = np.array(re.findall(r'class="bar" style="width: ([\d.]+)em', html), float)
    np.testing.assert_allclose(widths / widths[0], inertias / inertias[0], atol=1e-3)


@pytest.mark.parametrize(("fraction", "length"), [(np.nan, 0), (-1, 0), (1e300, 25), (np.inf, 25)])
def test_a_bar_of_any_figure_stays_within_its_cell(fraction, length):
    assert Bar(fraction) == ("#" * length).ljust(25)


def test_a_summary_can_be_pickled_and_copied():
    summary = chimap.ca(T).summary()
    assert pickle.loads(pickle.dumps(summary)) == copy.deepcopy(summary) == summary
