"""The right answers for tables with empty rows or columns, which `chimap.reference` does not take.

Such a point keeps its place, with no mass and NaN coordinates, and the others are as without it.
"""

import warnings
from contextlib import contextmanager
from dataclasses import fields, replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import chimap
from chimap import reference

#: For properties of the figures. The warnings have properties of their own.
allow_degenerate = pytest.mark.filterwarnings(
    r"ignore:.*(empty \(all zeros\)|disconnected groups):chimap.ChimapWarning"
)
#: In a small survey, any question can look like an identifier.
allow_identifiers = pytest.mark.filterwarnings("ignore:.*different answers:chimap.ChimapWarning")
allow_unpermuted = pytest.mark.filterwarnings("ignore:.*nothing to permute:chimap.ChimapWarning")


def occupied(table, gamma=1.0):
    """Masks of the rows and the columns with mass. Below gamma = 1, a row of zeros is data."""
    return table.any(axis=1) | (gamma < 1), table.any(axis=0)


def trimmed(table, gamma=1.0):
    return table[np.ix_(*occupied(table, gamma))]


def count_groups(table):
    links = sp.csr_array(trimmed(table))
    return connected_components(sp.block_array([[None, links], [links.T, None]]))[0]


def padded(values, *masks, fill=np.nan):
    """Puts back the places that a mask for each of the first axes left out."""
    whole = np.full((*map(len, masks), *np.shape(values)[len(masks) :]), fill, float)
    whole[np.ix_(*masks)] = values
    return whole


def padded_fit(fit, rows, columns):
    def side(points, kept):
        fills = {"masses": 0, "inertias": 0, "contributions": 0}
        return reference.Points(
            *(
                padded(getattr(points, own.name), kept, fill=fills.get(own.name, np.nan))
                for own in fields(points)
            )
        )

    return replace(fit, rows=side(fit.rows, rows), columns=side(fit.columns, columns))


def expected_ca(table, n_axes=None, *, gamma=1.0, subset_rows=None, subset_columns=None):
    kept, subsets = [], {}
    given = {"subset_rows": subset_rows, "subset_columns": subset_columns}
    for mask, (name, subset) in zip(occupied(table, gamma), given.items(), strict=True):
        subset = np.arange(len(mask)) if subset is None else np.array(subset)
        kept.append(mask[subset])
        subsets[name] = (np.cumsum(mask) - 1)[subset[mask[subset]]]
    return padded_fit(reference.ca(trimmed(table, gamma), n_axes, gamma=gamma, **subsets), *kept)


def expected_nsca(table, predictor="rows"):
    """With one category to predict there is no error to reduce, and tau is 0."""
    cells = trimmed(table)
    if cells.shape[predictor == "rows"] > 1:
        return padded_fit(reference.nsca(cells, predictor=predictor), *occupied(table))
    return replace(expected_ca(table), tau=0.0)


def expected_cca(table, predictors, covariates):
    """A constant predictor is aliased, and has no arrow."""
    rows, columns = occupied(table)
    varies = np.ptp(predictors[rows], axis=0) > 0
    fit = reference.cca(trimmed(table), predictors[rows][:, varies], covariates=covariates[rows])
    return replace(
        fit,
        constrained=padded_fit(fit.constrained, rows, columns),
        residual=padded_fit(fit.residual, rows, columns),
        site_scores=padded(fit.site_scores, rows),
        biplot=padded(fit.biplot, varies, fill=0),
        vif=padded(fit.vif, varies),
    )


def rank(*variables):
    """Of some columns and an intercept, by the reference's rule: computed scores have noise."""
    columns = np.column_stack(variables)
    values = np.linalg.svd(np.c_[np.ones(len(columns)), columns], compute_uv=False)
    return np.count_nonzero(values > 1e-10 * values[0])


@contextmanager
def notices():
    """Gives a list, which afterwards has the text of each of chimap's warnings."""
    texts = []
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", chimap.ChimapWarning)
        yield texts
    texts.extend(str(own.message) for own in seen)
