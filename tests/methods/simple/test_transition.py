import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial import procrustes

import chimap
from checks import close, close_up_to_sign
from chimap import reference
from tables import counts

TABLE = counts(12, 20, 3) * np.arange(1, 13)[:, None]


@pytest.mark.parametrize("store", [np.array, sp.csr_array])
def test_each_step_is_the_analysis_at_its_gamma(store):
    path = chimap.transition(store(TABLE), 5)
    close(path.gammas, [1, 0.75, 0.5, 0.25, 0])
    first = reference.ca(TABLE, 2)
    for k, gamma in enumerate(path.gammas):
        fit = reference.ca(TABLE, 2, gamma=gamma)
        close(path.inertias[k], fit.inertias)
        close(path.total_inertia[k], fit.total_inertia)
        close_up_to_sign(path[k].rows.principal, fit.rows.principal)
        close(path[k].project_rows(TABLE).principal, path[k].rows.principal)
        close(path.row_procrustes[k], procrustes(first.rows.principal, fit.rows.principal)[2])
        close(
            path.column_procrustes[k],
            reference.procrustes(first.columns.standard, fit.columns.standard),
        )


def test_signs_stay_continuous_where_the_usual_rule_would_flip_them():
    def flips(fits):
        pairs = itertools.pairwise(fit.columns.contribution_coordinates for fit in fits)
        return sum(((a * b).sum(axis=0) < 0).sum() for a, b in pairs)

    path = chimap.transition(TABLE, n_axes=4)
    assert flips(reference.ca(TABLE, 4, gamma=gamma) for gamma in path.gammas) > 0
    assert flips(path) == 0


def test_an_axis_that_appears_on_the_way_starts_at_zero():
    path = chimap.transition([[1, 2], [3, 6]], 3)
    close(path.inertias[[0, 2], 0], [0, 0.25])


def test_a_transition_has_two_ends():
    with pytest.raises(chimap.InputError, match="steps must be a whole number of at least 2"):
        chimap.transition(TABLE, 1)
