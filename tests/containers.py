"""The same labelled data in every container, and a way to hear what chimap says of it."""

import warnings
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import scipy.sparse as sp
import xarray as xr

import chimap


def attempt(function, *arguments, **options):
    """The result, or None after an InputError; and the text of that error and of any warnings."""
    result, said = None, []
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", chimap.ChimapWarning)
        try:
            result = function(*arguments, **options)
        except chimap.InputError as error:
            said.append(str(error))
    return result, "\n".join(said + [str(own.message) for own in seen])


def _labels_first(frame):
    return pa.Table.from_pandas(frame.reset_index(names="label"), preserve_index=False)


def _in_pieces(frame):
    whole = _labels_first(frame)
    return pa.concat_tables([whole[:1], whole[1:1], whole[1:]])


def _polars(frame):
    enums = {
        name: pl.Enum(list(column.cat.categories))
        for name, column in frame.select_dtypes("category").items()
    }
    return pl.from_arrow(_labels_first(frame)).cast(enums)


#: Each takes a pandas frame whose labels are text.
FRAMES = {
    "pandas": lambda frame: frame,
    "pandas nullable": lambda frame: frame.convert_dtypes(),
    "pandas on Arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "polars": _polars,
    "arrow": _labels_first,
    "arrow in pieces": _in_pieces,
    "arrow with a stored index": pa.table,
    "record batch": lambda frame: _labels_first(frame).to_batches()[0],
    "dataset": lambda frame: xr.Dataset.from_dataframe(frame.rename_axis("row")),
}
TABLES = FRAMES | {
    "pandas objects": lambda frame: frame.astype(object),
    "pandas sparse": lambda frame: frame.astype(pd.SparseDtype(float, 0)),
    "data array": xr.DataArray,
    "Table": chimap.Table,
    "sparse Table": lambda frame: chimap.Table(sp.csr_array(frame), frame.index, frame.columns),
    "list of series": lambda frame: [
        row.iloc[np.roll(np.arange(len(row)), k)] for k, (_, row) in enumerate(frame.iterrows())
    ],
}
VARIABLES = FRAMES | {
    "dict of series": lambda frame: {
        name: column.iloc[np.roll(np.arange(len(column)), k)]
        for k, (name, column) in enumerate(frame.items())
    },
    "dict of data arrays": lambda frame: dict(FRAMES["dataset"](frame).data_vars),
}


def both_ways(shortcuts, function, *arguments):
    """Two `attempt`s that say the same, the second with some names in chimap set to new values."""
    quick, said = attempt(function, *arguments)
    with ExitStack() as stack:
        for name, value in shortcuts.items():
            stack.enter_context(patch(f"chimap.{name}", value))
        plain, expected = attempt(function, *arguments)
    assert said == expected
    assert (quick is None) == (plain is None)
    return quick, plain


def nothing(*_):
    return None
