"""How the core reads an array's bytes: their order, and those of booleans."""

import dask.array as da
import numpy as np
import pytest
import scipy.sparse as sp

import chimap
from checks import close, same_fit
from chimap import reference
from tables import T, counts

PRESENT = counts(40, 19) > 0


def with_any_byte(present):
    """As in an array from a one-bit image, or from another language."""
    stored = np.random.default_rng(0).integers(1, 256, present.shape, np.uint8)
    return (present * stored).view(bool)


def sparse(kind):
    def store(present):
        table = kind(present)
        table.data = with_any_byte(table.data)
        return table

    return store


STORAGES = {
    "rows": with_any_byte,
    "columns": lambda present: np.asfortranarray(with_any_byte(present)),
    "csr": sparse(sp.csr_array),
    "csc": sparse(sp.csc_array),
    "coo": sparse(sp.coo_array),
}


@pytest.mark.parametrize("kind", ["f8", "f4", "i8", "u2"])
def test_an_array_is_copied_only_if_its_byte_order_is_foreign(kind):
    foreign = np.dtype(kind).newbyteorder()
    spelt_out = T.astype(kind).view(foreign.newbyteorder())  # Such as "<f8", as Zarr gives.
    assert spelt_out.dtype.byteorder in "<>"
    for table, in_place in ((spelt_out, True), (T.astype(foreign), False)):
        assert np.shares_memory(chimap._inputs.table.take_apart(table)[0], table) == in_place
        assert np.shares_memory(chimap.Table(table).values, table) == (in_place and kind == "f8")
        same_fit(chimap.ca(table), reference.ca(T))


@pytest.mark.parametrize("solver", ["svd", "gram", "lanczos"])
@pytest.mark.parametrize("storage", STORAGES)
def test_any_non_zero_byte_of_a_boolean_counts_as_one(storage, solver, isa):
    table, expected = STORAGES[storage](PRESENT), reference.ca(PRESENT.astype(float))
    fit = chimap.ca(table, solver=solver)
    same_fit(fit, expected)
    close(fit.project_rows(table).principal, expected.rows.principal, 1e-6)
    close(chimap.chi2_test(table).statistic, PRESENT.sum() * expected.total_inertia)
    close(np.asarray(chimap.Table(table)), PRESENT)


@pytest.mark.parametrize("chunks", [(15, 19), (15, 7)])
@pytest.mark.parametrize("storage", STORAGES)
def test_so_it_does_in_chunks(storage, chunks):
    store = STORAGES[storage]
    array = da.from_array(PRESENT, chunks).map_blocks(store, meta=store(PRESENT))
    same_fit(chimap.ca(array), reference.ca(PRESENT.astype(float)))


@pytest.mark.parametrize("shape", [(6, 4), (40, 19)])
def test_so_it_does_in_a_batch(shape, isa):
    tables = np.array([counts(*shape, seed) > 0 for seed in range(9)])
    expected = [reference.ca(own.astype(float)).total_inertia for own in tables]
    close(chimap.ca_batch(with_any_byte(tables), 2).total_inertia, expected)
