"""Writing a file, and reading it with its notices."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import chimap

CLEAN = "site,a,b,c\nx,1,20,0\ny,4,0.5,6\nz,7,8,1200\n"
VALUES = [[1, 20, 0], [4, 0.5, 6], [7, 8, 1200]]


def write(folder, content, name="t.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, reader=chimap.read_table, **options):
    """The table, and its notices on one line each."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", chimap.ChimapWarning)
        table = reader(path, **options)
    return table, "\n".join(str(notice.message) for notice in notices)


def variables(path, **options):
    return read(path, chimap.read_variables, **options)


def refused(message, path, reader=chimap.read_table, **options):
    with pytest.raises(chimap.InputError, match=message):
        read(path, reader, **options)


def holds(table, values=VALUES, rows="xyz", columns="abc"):
    assert_array_equal(np.asarray(table), np.array(values, float), strict=True)
    assert table.row_labels == (rows and tuple(rows))
    assert table.column_labels == (columns and tuple(columns))


def says(notices, expected):
    assert expected in notices if expected else notices == ""
