"""The strategies reach the cases that the properties are meant to cover, and they shrink."""

import numpy as np
import pytest
from hypothesis import find, given, seed, settings

from chimap import reference
from degenerate import count_groups, rank, trimmed
from strategies import count_tables, models, surveys, tables


def rare_cases(strategy, cases):
    """Those that fewer than 1 in 50 examples have."""
    seen = []

    @seed(0)
    @settings(max_examples=250)
    @given(strategy)
    def draw(example):
        seen.append(cases(example))

    draw()
    return [name for name in seen[0] if np.mean([own[name] for own in seen]) < 0.02]


def spectrum_cases(table):
    values, groups = reference.ca(trimmed(table)).singular_values, count_groups(table)
    ties = np.diff(values[values < 1 - 1e-9]) > -1e-12
    return {
        "disconnected": groups > 1,
        "tied singular values below 1": ties.any(),
        "zero singular values": 0 < len(values) < min(trimmed(table).shape) - 1,
        "nothing degenerate": groups == 1 and len(values) > 2 and not ties.any(),
    }


@pytest.mark.parametrize(("strategy", "large"), [(tables, 2000), (count_tables, 300)])
@pytest.mark.slow
def test_tables_reach_every_degenerate_case(strategy, large):
    def cases(table):
        return spectrum_cases(table) | {
            "empty row": not table.any(axis=1).all(),
            "empty column": not table.any(axis=0).all(),
            "no axes": reference.ca(trimmed(table)).n_axes == 0,
            "large": table.size > large,
        }

    assert rare_cases(strategy, cases) == []


@pytest.mark.slow
def test_surveys_reach_every_degenerate_case():
    def cases(survey):
        levels = [np.unique(own) for own in survey.T]
        return spectrum_cases(np.hstack(reference.indicator(survey))) | {
            "one answer from all": min(map(len, levels)) == 1,
            "unused level": any(len(own) <= own.max() for own in levels),
            "large": len(survey) >= 400,
        }

    assert rare_cases(surveys, cases) == []


@pytest.mark.slow
def test_predictors_reach_every_degenerate_case():
    def cases(model):
        x, z = (own[model[0].any(axis=1)] for own in model[1:])
        varies, spare = np.ptp(x, axis=0).all(), rank(z, x) < len(x)
        return {
            "empty site": len(x) < len(model[0]),
            "constant": not varies,
            "collinear": varies and spare and rank(x) <= x.shape[1],
            "no residual degrees of freedom": not spare,
            "independent, with covariates": z.size and rank(z, x) > z.shape[1] + x.shape[1],
        }

    assert rare_cases(models(), cases) == []


def test_a_failing_table_shrinks_to_the_cell_that_matters():
    table = find(tables, lambda table: table.max() >= 7, settings=settings(derandomize=True))
    assert table.size <= 9
    assert np.count_nonzero(table) == 1
