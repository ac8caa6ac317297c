"""Pictures of tables and results, drawn with matplotlib.

Each function draws on ``ax=``, or on a new figure, and returns the axes. The two animations write
a file instead.
"""

from .._base.extras import need as _need

_need("matplotlib", "plot", "drawing")

from ._animations import animate_coding, animate_transition  # noqa: E402
from ._charts import margins, null_distribution, scree  # noqa: E402
from ._clusters import clusters, dendrogram  # noqa: E402
from ._contributions import contributions, distance_contributions  # noqa: E402
from ._description import description  # noqa: E402
from ._explained import selection, venn  # noqa: E402
from ._gradients import detrended, fitted_variables  # noqa: E402
from ._heatmap import heatmap  # noqa: E402
from ._ordination import ordination  # noqa: E402
from ._partial import partial_rows  # noqa: E402
from ._questions import questions  # noqa: E402
from ._triplot import triplot  # noqa: E402

__all__ = [
    "animate_coding",
    "animate_transition",
    "clusters",
    "contributions",
    "dendrogram",
    "description",
    "detrended",
    "distance_contributions",
    "fitted_variables",
    "heatmap",
    "margins",
    "null_distribution",
    "ordination",
    "partial_rows",
    "questions",
    "scree",
    "selection",
    "triplot",
    "venn",
]
