"""`transform` skips scikit-learn's checks only where they would find nothing."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from chimap.estimators import CA, CCA, MCA
from containers import both_ways, nothing
from tables import counts

TABLE = counts(9, 3) % 3 + 1
NAMES = [None, list("abc"), list("cba"), [0, 1, 2], [2, 1, 0]]


def container(cells, names):
    return cells if names is None else pd.DataFrame(cells, columns=names[: cells.shape[1]])


FITTED = st.sampled_from(
    [
        kind().fit(container(TABLE, names), np.arange(9))
        for kind in (CA, CCA, MCA)
        for names in (None, NAMES[1], NAMES[3])
    ]
)


@pytest.mark.parametrize("names", [None, list("abc")])
def test_the_output_is_a_new_writable_array(names):
    new = container(TABLE, names)
    assert CA().fit(new).transform(new).flags.writeable


@given(
    FITTED,
    st.sampled_from(NAMES + NAMES[:2] * 2),
    st.sampled_from([(1, 3), (2, 3), (2, 3), (0, 3), (1, 2)]),
    st.sampled_from([float, float, np.float16, int, bool, object, complex, str]),
    st.sampled_from([1, 1, 0, -1, np.nan, np.inf]),
)
def test_it_gives_what_it_would_after_every_check(estimator, names, shape, dtype, factor):
    cells = TABLE[: shape[0], : shape[1]].astype(float)
    cells[:1] *= factor
    with np.errstate(invalid="ignore"):
        new = container(cells.astype(dtype), names)

    def transform():
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            return estimator.transform(new), [str(own.message) for own in seen]

    checked = {"estimators._base.Transformer._has_fitted_features": nothing}
    quick, plain = both_ways(checked, transform)
    if quick is not None:
        assert_array_equal(quick[0], plain[0])
        assert quick[1] == plain[1]
