"""scikit-learn transformers. Each keeps chimap's full result in ``result_``.

As everywhere in scikit-learn, rows are matched by position, and columns must keep their order.
"""

from .._extras import need as _need

_need("sklearn", "sklearn", "chimap.estimators")

from ._transformers import CA, CCA, MCA  # noqa: E402

__all__ = ["CA", "CCA", "MCA"]
