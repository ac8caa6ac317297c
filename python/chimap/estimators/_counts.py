"""What the transformers of a table of counts share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from sklearn.utils import check_array

from .._base.errors import InputError
from .._base.types import Floats, LabelTuple
from .._inputs.blocks import pandas_block
from .._inputs.containers import is_pandas_frame, open_frame
from .._inputs.frames import Parts
from .._inputs.labels import of_index, plain
from .._inputs.sparse import is_sparse
from .._inputs.strays import warn_of_strays
from .._inputs.table import Table, take_apart
from .._results.ordination import Ordination, state_of
from .._results.points import Points
from .._results.projection import project_rows
from ._base import Transformer, own_errors, screened


def _refuse_text(frame: Any) -> None:
    """Names the cell, or the column of labels, that scikit-learn could not convert."""
    if take_apart(frame, review=False)[0].shape != tuple(frame.shape):
        raise InputError(
            "every column is a feature here, but one holds the row labels; drop it, or pass "
            "chimap.Table(frame)"
        ) from None


def finite_copy(scores: Floats) -> Floats:
    """NumPy's `nan_to_num`, which is slow where it has nothing to do."""
    finite = np.count_nonzero(np.isfinite(scores)) == scores.size
    return scores.copy() if finite else np.nan_to_num(scores)


def weighted(parts: Parts, weights: Floats | None) -> Parts:
    """Each row times its weight, which in CA is the same as repeating it."""
    if weights is None:
        return parts
    if is_sparse(values := parts[0]):
        from scipy.sparse import diags_array

        return take_apart(diags_array(weights) @ Table(values).values)[0], *parts[1:]
    return weights[:, None] * values, *parts[1:]


class OfCounts(Transformer):
    allow_negative: bool
    threads: int | None

    def _parts(self, X: Any, reset: bool, least_rows: int) -> Parts:
        X = screened(X)
        is_frame, cells = hasattr(X, "columns"), X.values if isinstance(X, Table) else X
        if is_frame:  # Wrong names explain more than what follows from them.
            self._check_features(X, X.shape, reset)
        try:
            with own_errors():
                checked = check_array(
                    cells,
                    ["csr", "csc"],
                    ensure_all_finite=not is_sparse(cells),  # It would look at spare storage too.
                    ensure_min_samples=least_rows,
                    ensure_min_features=2 if reset else 1,
                    estimator=self,
                    input_name="X",
                )
            values = take_apart(checked)[0]
        except InputError:
            if is_frame:
                _refuse_text(X)
            raise
        if not is_frame:
            self._check_features(X, checked.shape, reset)
        rows = plain(of_index(X.index)) if is_pandas_frame(X) else getattr(X, "row_labels", None)
        if is_frame and reset:
            stored = () if is_pandas_frame(X) else open_frame(X).stored_index  # type: ignore[union-attr]
            warn_of_strays(values, rows, self._names(), stored)
        return values, rows, self._names()

    def _names(self) -> LabelTuple | None:
        names = getattr(self, "feature_names_in_", None)
        return None if names is None else tuple(names)

    @contextmanager
    def _conventional_errors(self) -> Iterator[None]:
        """The core names a negative cell, and scikit-learn's checks look for these words."""
        try:
            yield
        except InputError as error:
            if "the cell is negative" in str(error):
                error.args = (f"Negative values in data passed to {type(self).__name__}: {error}",)
            raise

    def _place(self, fit: Ordination, X: Any) -> Points:
        if self._has_fitted_features(X):
            block = X if type(X) is np.ndarray else pandas_block(X)
            if block is not None and block.dtype.kind in "biuf":
                # The core refuses all that scikit-learn does, but not in its words.
                with suppress(InputError):
                    return project_rows(state_of(fit), block, self.threads, quiet=True)
        cells = self._parts(X, False, 1)[0]
        with self._conventional_errors():
            return project_rows(state_of(fit), cells, self.threads, quiet=True)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.positive_only = not self.allow_negative
        return tags
