"""What may hold a table in chunks: an xarray, or an array with query planning."""

import dask
import dask.array as da
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import chimap
from checks import same_fit
from chimap import InputError, reference
from scripts import output
from tables import counts


def lazy(table):
    rows, columns = table.shape
    labels = {"site": [f"s{k}" for k in range(rows)], "year": 2000 + np.arange(columns)}
    return xr.DataArray(da.from_array(table, (4, 3)), labels, ("site", "year"))


@pytest.mark.parametrize("shape", [(12, 5), (5, 12)])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (chimap.ca, reference.ca),
        (chimap.ca_raw, lambda table: reference.ca(table, gamma=0)),
        (chimap.nsca, reference.nsca),
    ],
)
def test_an_xarray_is_read_in_chunks_with_its_labels(ours, theirs, shape, monkeypatch):
    table = counts(*shape)
    array = lazy(table)
    monkeypatch.delattr(chimap._core, "fit")  # That of a table in memory.
    fit = ours(array)
    same_fit(fit, theirs(table))
    assert (fit.rows.labels[-1], fit.columns.labels[0]) == (f"s{shape[0] - 1}", 2000)


def test_an_xarray_takes_subsets_by_label():
    table = counts(12, 5)
    fit = chimap.ca(lazy(table), subset_rows=["s7", "s0", "s3"], subset_columns=[2004, 2001, 2002])
    same_fit(fit, reference.ca(table, subset_rows=[7, 0, 3], subset_columns=[4, 1, 2]))
    assert (fit.rows.labels, fit.columns.labels) == (("s7", "s0", "s3"), (2004, 2001, 2002))


def test_a_dimension_without_an_index_has_no_labels():
    fit = chimap.ca(lazy(counts(12, 5)).drop_vars("site"))
    assert (fit.reconstruct().row_labels, fit.columns.labels[0]) == (None, 2000)


@pytest.mark.parametrize("shape", [(12, 6), (6, 12)])
def test_a_bad_cell_of_an_xarray_is_named_by_its_labels(shape):
    table = counts(*shape)
    table[5, 4] = np.nan
    with pytest.raises(InputError, match=r"row 's5', column 2004: .*missing"):
        chimap.ca(lazy(table))


@pytest.mark.parametrize(
    ("function", "make", "message"),
    [
        (chimap.ca, lambda table: lazy(table).expand_dims("depth"), "'depth', 'site', 'year'"),
        (chimap.ca, lambda table: dd.from_pandas(pd.DataFrame(table)), "to_dask_array"),
        (chimap.ca, lambda table: dd.from_pandas(pd.DataFrame(table))[0], "to_dask_array"),
        (chimap.ca, dask.delayed, "from_delayed"),
        (chimap.ca, dask.bag.from_sequence, "not a Bag"),
        (chimap.mca, dask.delayed, "must be a Dask data frame"),
        (chimap.mca, da.from_array, "must be a Dask data frame"),
        (chimap.distances, dask.delayed, r"compute\(\) it first"),
    ],
)
def test_other_collections_are_refused(function, make, message):
    with pytest.raises(InputError, match=message):
        function(make(counts(12, 5)))


@pytest.mark.skipif(dask.__version__ == "2025.1.0", reason="that Dask cannot import such arrays")
def test_an_array_with_query_planning_is_read_in_chunks():
    code = """
        import dask
        dask.config.set({"array.query-planning": True})
        import chimap, dask.array as da, pytest
        from checks import same_fit
        from chimap import reference
        from tables import counts
        table = counts(12, 5)
        array = da.from_array(table, (5, 2))
        same_fit(chimap.ca(array), reference.ca(table))
        same_fit(chimap.ca((array + 1).T.rechunk(3)[1:]), reference.ca(table.T[1:] + 1))
        same_fit(chimap.ca(array.persist(), solver="lanczos"), reference.ca(table))
        with pytest.raises(chimap.InputError, match="compute"):
            chimap.distances(array)
        print("read")
    """
    assert output(code) == "read"
