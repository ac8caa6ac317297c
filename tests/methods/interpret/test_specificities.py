import math

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import chimap
from checks import close
from chimap import InputError, reference
from chimap._methods.interpret import tails
from containers import attempt
from memory import far_below_dense
from strategies import count_tables, effort
from tables import STORAGES, counts, labelled, sparse_counts

TABLE = labelled(counts(12, 7))
GROUPS = pd.Series(list("uvw") * 4, TABLE.index)


def as_table(description, figure="test_value"):
    return description.to_frame().pivot(index="group", columns="variable", values=figure)


def log_of(fraction):
    return math.log(fraction.numerator) - math.log(fraction.denominator)


def test_money_and_the_unqualified_are_as_in_factominer(read):
    described = chimap.specificities(read("reference/children.csv").iloc[:14, :5])
    k = described.labels.index(("money", "unqualified", None))
    close([described.pvalue[k] / 0.03400062, described.test_value[k] / 2.120064], [1, 1], 3e-7)


@given(st.lists(st.integers(0, 5) | st.integers(0, 700), min_size=4, max_size=4), st.booleans())
def test_a_tail_is_that_of_exact_arithmetic(cells, mid):
    urn = cells[0], cells[0] + cells[1], cells[0] + cells[2], sum(cells)
    log_p, value = tails.hypergeometric_test(*([float(own)] for own in urn), mid=mid)
    close(log_p, [log_of(reference.specificity(*urn, mid=mid))], 1e-12)
    close(special.log_ndtr(-abs(value)) + math.log(2), log_p, 1e-12)
    assert value[0] * (urn[0] * urn[3] - urn[1] * urn[2]) >= 0


def test_a_tail_keeps_its_digits_among_a_trillion_words():
    urn = 19, 60, 10**11, 10**12
    log_p, _ = tails.hypergeometric_test(*([float(own)] for own in urn), mid=False)
    close(log_p, [log_of(reference.specificity(*urn))], 1e-13)


@pytest.mark.parametrize("statistic", [3.0, 1200.0, 1400.0, 1e4, 1e7])
def test_a_chi_square_tail_is_right_beyond_underflow(statistic):
    close(
        tails.log_chi2_tail(statistic, 1), special.log_ndtr(-(statistic**0.5)) + math.log(2), 1e-13
    )
    close(tails.log_chi2_tail(statistic, 4), math.log1p(statistic / 2) - statistic / 2, 1e-13)


@pytest.mark.parametrize("r2", [1e-9, 0.01, 0.3, 0.999])
@pytest.mark.parametrize("residual_df", [3, 2000, 200_000])
def test_an_f_tail_is_right_beyond_underflow(r2, residual_df):
    a = residual_df / 2  # With four degrees of freedom the incomplete beta function is elementary.
    close(tails.log_r2_tail(r2, 4, residual_df), a * math.log1p(-r2) + math.log1p(a * r2), 1e-11)


@effort(0.2)
@given(count_tables, st.sampled_from(list(STORAGES)), st.integers(1, 9))
def test_the_top_lines_are_the_strongest_of_all(table, storage, top):
    stored = STORAGES[storage](table)
    every, few = (attempt(chimap.specificities, stored, top=own)[0] for own in (None, top))
    assert len(every.labels) == table.size
    i, j = np.unravel_index(table.argmax(), table.shape)
    urn = (int(own) for own in (table[i, j], table[i].sum(), table[:, j].sum(), table.sum()))
    close(as_table(every, "pvalue").loc[i, j], float(reference.specificity(*urn)))
    # From a p of 1/2 on, the order of the absent columns says nothing.
    expected = np.sort(as_table(every, "pvalue").to_numpy().clip(max=0.5), axis=1)[:, :top]
    close(np.sort(few.pvalue.clip(max=0.5).reshape(len(table), -1), axis=1), expected)


def test_rows_are_added_up_by_group_and_weighted():
    expected = as_table(chimap.specificities(TABLE.groupby(GROUPS).sum()))
    close(as_table(chimap.specificities(TABLE, GROUPS[::-1])), expected)
    close(as_table(chimap.specificities(TABLE.assign(topic=GROUPS), "topic")), expected)
    weights = np.resize([0.5, 1.5], 12)
    expected = as_table(
        chimap.specificities(TABLE.mul(weights, axis=0).groupby(GROUPS).sum().round())
    )
    close(
        as_table(chimap.specificities(TABLE.assign(w=8 * weights), GROUPS, weights="w")), expected
    )
    sizes = as_table(chimap.specificities(TABLE, GROUPS.mask(GROUPS == "u")), "size")
    close(sizes, TABLE.groupby(GROUPS).sum()[1:])


def test_test_values_stay_finite_where_p_is_zero():
    described = chimap.specificities([[10**9, 5], [5, 10**9]])
    assert (described.pvalue == 0).all()
    assert (abs(described.test_value) > 5e4).all()
    assert np.isfinite(described.test_value).all()
    assert "e-6020" in described.summary()


def test_it_holds_its_level_also_for_rare_words_and_has_power():
    rng, shares = np.random.default_rng(0), np.r_[np.ones(400), np.full(4000, 0.002)]
    rates = np.outer([400, 200, 100, 1], shares)
    pvalues = as_table(chimap.specificities(rng.poisson(rates)), "pvalue").to_numpy()
    assert 0.03 < (pvalues[:3, :400] <= 0.05).mean() < 0.06
    assert (pvalues[:, 400:] <= 0.05).mean() < 0.02
    rates[2, :40] *= 1.5
    assert (
        as_table(chimap.specificities(rng.poisson(rates))).to_numpy()[2, :40] > 1.96
    ).mean() > 0.85


def test_a_table_of_60_000_words_stays_sparse():
    table = sparse_counts(3000, 60_000, 60)
    with far_below_dense(3000, 60_000):
        by_row, by_group = (
            chimap.specificities(table),
            chimap.specificities(table, np.arange(3000) % 5),
        )
    assert (len(by_row.pvalue), len(by_group.pvalue)) == (3000 * 100, 5 * 60_000)
    assert "Only the 100 strongest" in by_row.summary()


def test_the_associated_press_goes_to_clusters_with_their_words(data):
    words = pd.read_csv(data / "associated_press_cols.csv", keep_default_na=False).term
    cells = sp.csr_array(chimap.read_table(data / "associated_press.mtx.gz").values)
    [outlier] = chimap.ca(cells, 1).rows.top_contributors(n=1)
    common = np.flatnonzero((cells > 0).sum(axis=0) >= 20)
    table = chimap.Table(cells[:, common], None, words[common])
    with pytest.warns(chimap.ChimapWarning, match="row 380 is empty"):
        fit = chimap.ca(table, 5, supplementary_rows=outlier)
    found = chimap.specificities(table, chimap.cluster(fit)).strongest(3)
    for topic in (
        {"soviet", "troops"},
        {"percent", "stock"},
        {"dollar", "yen"},
        {"cents", "futures"},
    ):
        assert any(topic <= set(own) for own in found.values())


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (TABLE / 2, {}, "row 'r.*not a whole number"),
        (-TABLE, {}, "row 'r0', column 'a'.*negative"),
        (TABLE.mask(TABLE > 3), {}, "missing"),
        (0 * TABLE, {}, "add up to at least 1"),
        (TABLE, {"groups": GROUPS[1:]}, "no row labelled 'r0'"),
        (TABLE, {"groups": "topic"}, "groups= names 'topic'"),
        (TABLE, {"top": 0}, "top must be"),
        (TABLE, {"weights": np.ones(12)}, "give groups too"),
    ],
)
def test_bad_input_is_named(table, options, words):
    with pytest.raises(InputError, match=words):
        chimap.specificities(table, **options)
