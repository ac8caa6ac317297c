"""The measure of memory can fail."""

import numpy as np
import pytest

import chimap
from memory import MB, far_below_dense, memory_below
from tables import sparse_counts


def test_it_sees_what_the_core_allocates_and_frees_within_a_call():
    table = sparse_counts(40_000, 200, 4)
    with far_below_dense(*table.shape):
        chimap.chi2_test(table)
    with pytest.raises(AssertionError, match="it took"), far_below_dense(*table.shape):
        chimap.ca(table, 1, solver="svd")


def test_it_sees_an_array_that_is_never_written():
    with pytest.raises(AssertionError, match="it took 200 MB"), memory_below(100 * MB):
        np.zeros(200 * MB, np.uint8)
