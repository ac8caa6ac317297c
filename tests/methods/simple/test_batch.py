import warnings

import numpy as np
import pytest

import chimap
from checks import close, same_fit
from chimap import ChimapWarning, InputError, reference
from tables import T, counts


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("store", [np.array, np.asfortranarray, lambda x: x.astype(np.uint16)])
def test_the_stacked_arrays_hold_each_tables_fit(store, threads, isa):
    stack = np.array([counts(5, 7, seed) for seed in range(301)])
    batch = chimap.ca_batch(store(stack), 2, threads=threads)
    fits = [reference.ca(table, 2) for table in stack]
    close(batch.singular_values, [fit.singular_values for fit in fits])
    close(batch.total_inertia, [fit.total_inertia for fit in fits])
    close(batch.row_principal, [fit.rows.principal for fit in fits])
    close(batch.column_principal, [fit.columns.principal for fit in fits])
    assert batch[0].diagnostics.threads == threads


@pytest.mark.parametrize("shape", [(2, 2), (2, 9), (3, 3), (8, 12), (12, 7), (24, 30), (30, 25)])
@pytest.mark.parametrize("gamma", [1, 0.3, 0])
def test_every_figure_is_that_of_the_table_alone(shape, gamma, isa):
    stack = [counts(*shape, seed) + (seed % 2) * 0.25 for seed in range(11)]
    batch = chimap.ca_batch(stack, gamma=gamma)
    for fit, table in zip(batch, stack, strict=True):
        same_fit(fit, reference.ca(table, gamma=gamma))
        close(fit.reconstruct().values, table)
    assert np.array_equal(
        chimap.ca_batch(stack[3:], gamma=gamma).row_principal, batch.row_principal[3:]
    )


def test_awkward_tables_among_plain_ones_get_the_general_solver(isa):
    plain = counts(4, 4)
    awkward = [
        16.0 / (1 + abs(np.arange(4) - np.arange(4)[:, None])),  # Ties for the signs.
        np.kron(np.eye(2), [[3, 1], [1, 5]]),
        plain * np.logspace(0, -12, 4),
        plain * 1e80,
        plain * 1e-80,
        np.outer([1, 2, 3, 4], [4, 3, 2, 2]) * 1e9 + plain,
        np.vstack([plain[:3], plain[:3].sum(axis=0)]),
        plain[[0, 1, 0, 1]],
    ]
    stack = [table for own in awkward for table in (plain, own)]
    for n_axes in (1, None):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*disconnected")
            fits, batch = (
                [chimap.ca(own, n_axes) for own in stack],
                list(chimap.ca_batch(stack, n_axes)),
            )
        for ours, alone, table in zip(batch, fits, stack, strict=True):
            assert ours.n_axes == alone.n_axes
            assert ("left out" in ours.summary()) == ("left out" in alone.summary())
            close(ours.singular_values, reference.ca(table, n_axes).singular_values, 1e-12)
            close(ours.rows.principal, alone.rows.principal)


def test_a_table_of_lower_rank_has_zeros_in_its_last_axes():
    batch = chimap.ca_batch([T, T[[0, 1, 0, 1]], np.ones((4, 3))])
    assert batch.ranks.tolist() == [2, 1, 0]
    assert not batch.singular_values[1, 1]
    assert not batch.row_principal[1, :, 1].any()
    assert not batch.column_principal[2].any()
    same_fit(batch[-2], reference.ca(T[[0, 1, 0, 1]]))
    close(batch[0].project_rows(T).principal, reference.ca(T).rows.principal)


def test_a_batch_is_a_sequence():
    batch = chimap.ca_batch([T, T])
    assert (len(batch), len(batch[1:]), len(chimap.ca_batch(np.ones((0, 4, 3))))) == (2, 1, 0)
    with pytest.raises(IndexError, match="no table 2"):
        batch[2]


def test_an_empty_row_is_named_with_its_table():
    stack = np.array([T, T])
    stack[1, 2] = 0
    with pytest.warns(ChimapWarning, match="table 1 row 2"):
        assert np.isnan(chimap.ca_batch(stack).row_principal[1, 2]).all()


def test_the_first_bad_cell_is_named_with_its_table():
    stack = np.tile(T, (4000, 1, 1))
    stack[[1999, 2000], 3, 1] = np.nan
    with pytest.raises(InputError, match=r"^table 1999, row 3, column 1: the cell is missing"):
        chimap.ca_batch(stack, threads=2)


@pytest.mark.parametrize(
    ("tables", "message"), [(T, "use ca$"), ([T, T[1:]], "^table 1: .*ragged")]
)
def test_what_is_not_a_stack_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        chimap.ca_batch(tables)
