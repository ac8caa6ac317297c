"""scikit-learn transformers. Each keeps chimap's full result in ``result_``.

As everywhere in scikit-learn, rows are matched by position, and columns must keep their order.
"""

from .._base.extras import need as _need
from .._base.public import claim_classes as _claim_classes
from .._methods import further as _further  # noqa: F401  It names the classes of `result_`.

_need("sklearn", "sklearn", "chimap.estimators")

from ._ca import CA  # noqa: E402
from ._cca import CCA  # noqa: E402
from ._mca import MCA  # noqa: E402
from ._mixed import FAMD, MFA  # noqa: E402

__all__ = ["CA", "CCA", "FAMD", "MCA", "MFA"]
_claim_classes(globals())
