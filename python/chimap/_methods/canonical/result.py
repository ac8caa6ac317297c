"""The result of a canonical correspondence analysis."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np

from ..._base.draws import draw_count, seed_from
from ..._base.errors import InputError
from ..._base.export import Library, by_axis, frame_of
from ..._base.options import choice, flag, summary_sizes, thread_code
from ..._base.public import draw
from ..._base.records import Draws
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import Floats, Labels, RandomSource, TableLike
from ..._inputs.dense import require_dense_memory
from ..._inputs.matching import Matcher
from ..._inputs.table import Table
from ..._inputs.variables import Variables
from ..._results.ordination import SCALINGS, Ordination, Scaling, scale_factors
from ..._results.points import PLANE, frozen, given_labels, point_figures
from ..._results.projection import average_rows
from .design import Terms, aligned
from .model import Canonical

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree

Side: TypeAlias = Literal["rows", "columns"]
_SIDES = "rows", "columns"


class Constrained(Summarized, Savable):
    """The result of `cca`. Its scores are on the scale of standard coordinates.

    Attributes
    ----------
    constrained : Ordination
        The part that the predictors explain. Its rows are the linear-combination scores, and its
        total inertia is the constrained inertia.
    total_inertia, conditional_inertia, constrained_inertia, residual_inertia : float
        The table's, and its three parts: the covariates', the predictors' and the rest.
    conditional_df, constrained_df, residual_df : int
    site_scores : ndarray, sites by axes
        The weighted-average scores, from each site's own counts.
    predictor_labels : tuple
        A numeric predictor's name, and ``(name, level)`` for each level but the first of a
        categorical one. An interaction has its levels, and a polynomial each degree.
    biplot : ndarray, `predictor_labels` by axes
        The arrows: weighted correlations with the linear-combination scores.
    vif : ndarray
        The variance inflation factor of each of `predictor_labels`; NaN if it is aliased.
    aliased : tuple
        Those of `predictor_labels` that add nothing to the covariates and the earlier predictors.
    centroid_labels : tuple
        ``(name, level)`` for every level of the categorical predictors.
    centroids : ndarray, `centroid_labels` by axes
        The weighted mean of the linear-combination scores of each level's sites.
    """

    def __init__(self, state: Canonical) -> None:
        record = state.record
        self.constrained = Ordination(state.constrained)
        self.total_inertia = record.total_inertia
        self.conditional_inertia = record.conditional_inertia
        self.constrained_inertia = record.constrained.total_inertia
        self.residual_inertia = record.residual_inertia
        self.conditional_df = record.conditional_df
        self.constrained_df = record.constrained_df
        self.residual_df = record.residual_df
        self.site_scores = record.site_scores
        self.predictor_labels = state.regression.predictors.labels
        self.biplot, self.vif, self.aliased = state.biplot, state.vif, state.aliased
        self.centroid_labels, self.centroids = state.centroid_labels, state.centroids
        self._state = state

    @cached_property
    def residual(self) -> Ordination:
        """The part that neither covariates nor predictors explain; computed on first use."""
        return Ordination(self._state.residual)

    @property
    def r2(self) -> float:
        """The predictors' share of the table's total inertia."""
        return self._state.r2

    def adjusted_r2(
        self,
        rng: RandomSource = None,
        *,
        n_resamples: int = 999,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> float:
        """`r2`, less what as many useless predictors would explain (Peres-Neto et al. 2006).

        It is ``1 - (1 - r2) / (1 - mean r2 of permuted predictors)``. With covariates, it is that
        of all the variables less that of the covariates. It is NaN without residual degrees of
        freedom. The parameters are those of `permutation_test`.
        """
        draws = Draws(draw_count(n_resamples), seed_from(rng), thread_code(threads))
        return self._state.adjusted_r2(draws, progress)

    @cached_property
    def coefficients(self) -> Floats:
        """The canonical coefficients, as `predictor_labels` by axes; NaN for an aliased one.

        They are the slopes of the linear-combination scores on the predictors, in their own units.
        """
        slopes = self._state.record.score_slopes[self._state.regression.first_predictor :]
        return frozen(np.where(np.isnan(self.vif)[:, None], np.nan, slopes))

    @property
    def species_environment_correlations(self) -> Floats:
        """On each axis, the weighted correlation of the two kinds of site scores."""
        return self._state.diagnostics.species_environment

    @property
    def interset_correlations(self) -> Floats:
        """`predictor_labels` by axes: weighted correlations with the weighted-average scores."""
        return self._state.diagnostics.interset[self._state.regression.first_predictor :]

    def inertia_parts(self, of: Side = "columns") -> Floats:
        """Points by 3: each one's inertia in the conditional, constrained and residual parts.

        They add up to a column's inertia. For a row they do not, as the parts are orthogonal only
        along the columns.
        """
        found = self._state.diagnostics
        return (found.row_parts, found.column_parts)[choice("of", of, _SIDES)]

    def goodness(self, of: Side = "columns") -> Floats:
        """Points by axes: the share of each one's whole inertia on the constrained axes up to each.

        `Points.cos2` divides by its constrained inertia alone.
        """
        found, side = self._state.diagnostics, choice("of", of, _SIDES)
        points = (self.constrained.rows, self.constrained.columns)[side]
        whole = (found.row_inertias, found.column_inertias)[side]
        per_inertia = points.masses / np.where(whole > 0, whole, np.inf)
        shares: Floats = (points.principal**2).cumsum(axis=1) * per_inertia[:, None]
        return shares

    def tolerances(self) -> Floats:
        """Columns by axes: the width of each species' niche (ter Braak and Verdonschot 1995).

        It is the standard deviation of the linear-combination scores among its occurrences,
        corrected by their effective number. A species of one site has NaN.
        """
        return self._state.diagnostics.tolerances

    def coordinates(
        self,
        scaling: Scaling = "column_principal",
        hill: bool = False,
        *,
        sites: Literal["averages", "fitted"] = "averages",
    ) -> tuple[Floats, Floats]:
        """The coordinates of the sites and of the species on the constrained axes.

        Parameters
        ----------
        scaling : str
            As in `Ordination.coordinates`. The default is vegan's scaling 2.
        hill : bool
            Divide both by the root of 1 - inertia. With "row_principal", the unit is then the
            standard deviation of species turnover.
        sites : {"averages", "fitted"}
            Weighted-average scores, or linear-combination scores.
        """
        part = self.constrained
        rows, columns = part.coordinates(scaling)
        if choice("sites", sites, ("averages", "fitted")) == 0:
            factors = scale_factors(part.rows, *SCALINGS[scaling][0])
            rows = self.site_scores * part.singular_values * factors
        stretch = hill_factors(part.inertias, hill)
        return rows * stretch, columns * stretch

    def to_frame(
        self,
        library: Library | None = None,
        *,
        of: Literal["axes", "rows", "columns", "predictors"] = "axes",
    ) -> Any:
        """A data frame of the constrained axes, of one side's points, or of the predictors.

        `library` is as in `Table.to_frame`.
        """
        part = self.constrained
        which = choice("of", of, ("axes", *_SIDES, "predictors"))
        labels = (
            range(1, part.n_axes + 1),
            part.rows.labels,
            part.columns.labels,
            self.predictor_labels,
        )
        return frame_of(figures_of(self, of), labels[which], library)

    def _centred(self, terms: Terms, variables: Variables, sites: Matcher) -> Floats:
        """Sites by all the model's variables, less their means; zeros outside `terms`."""
        model, means = self._state.regression, self._state.record.means
        is_predictor = terms is model.predictors
        own = slice(model.first_predictor, None) if is_predictor else slice(model.first_predictor)
        variables = aligned(variables, "predictor" if is_predictor else "covariate", sites)
        centred = np.zeros((sites.count, len(means)))
        centred[:, own] = terms.encode(variables, sites.count).T - means[own]
        return centred

    def _new_sites(self, predictors: Any, covariates: Any) -> tuple[Floats, Labels | None]:
        model = self._state.regression
        new = model.predictors.select(predictors)
        sites = Matcher(None, len(new.columns[0].values), owner="the table of predictors")
        centred = self._centred(model.predictors, new, sites)
        rows = sites.labels
        given = model.covariates.select_among(covariates, predictors, rows)
        centred += self._centred(model.covariates, given, sites)
        return centred, rows

    def predict(
        self, predictors: Any = None, *, table: TableLike = None, covariates: Any = None
    ) -> Floats:
        """The scores of new sites on the constrained axes, from their predictors or their counts.

        Parameters
        ----------
        predictors : data frame, array or dict, optional
            Gives linear-combination scores, like ``constrained.rows.standard``. Variables are
            matched by name if both have names, and else by position.
        table : table, optional
            Gives weighted-average scores, like `site_scores`. Columns are matched as in
            `Ordination.project_rows`.
        covariates : data frame, array or dict, optional
            The new sites', if the model has covariates that are not among `predictors`.
        """
        if (predictors is None) == (table is None):
            raise InputError("give either the new sites' predictors, or their counts as table=")
        if table is None:
            return self._new_sites(predictors, covariates)[0] @ self._state.record.score_slopes
        terms = self._state.regression.covariates
        sites = average_rows(self._state.constrained, table)
        rows = given_labels(sites)
        centred = self._centred(terms, terms.select(covariates, rows), Matcher(rows, len(sites)))
        return sites.standard - centred @ self._state.record.covariate_slopes

    def predict_profiles(self, predictors: Any, *, covariates: Any = None) -> Table:
        """The composition that the model expects at new sites; each row adds up to 1.

        The model is linear, so shares can be negative, above all far from the fitted sites. The
        parameters are those of `predict`.
        """
        centred, rows = self._new_sites(predictors, covariates)
        masses = self.constrained.columns.masses
        require_dense_memory((len(centred), len(masses)), "the profiles", "take fewer sites")
        return Table(
            masses + centred @ self._state.record.profile_slopes,
            rows,
            self._state.constrained.labels[1],
        )

    def summary(self, n_axes: int = 2, *, max_points: int | None = 20) -> Report:
        """The split of the inertia, R², both kinds of axes, the predictors and the columns.

        The parameters are those of `Ordination.summary`.
        """
        from .summary import summarize_constrained

        return summarize_constrained(self._state, *summary_sizes(n_axes, max_points))

    def plot(self, scaling: Scaling = "column_principal", **options: Any) -> Axes:
        """Draw the triplot, and return its axes. `chimap.plot.triplot` has the options."""
        return cast("Axes", draw("triplot", self, scaling, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_constrained

        return "Constrained", put_constrained(self._state)

    def __repr__(self) -> str:
        fit = self.constrained
        return (
            f"<chimap.Constrained: {len(fit.rows)} x {len(fit.columns)}, n_axes={fit.n_axes}, "
            f"r2={self.r2:.4g}>"
        )


def canonical_of(fit: Constrained) -> Canonical:
    return fit._state  # noqa: SLF001


def hill_factors(inertias: Floats, hill: bool) -> Floats:
    if not flag("hill", hill):
        return np.ones(len(inertias))
    if (inertias > 1 - 1e-12).any():
        raise InputError(
            "Hill's scaling needs inertias below 1, but the first axis separates disconnected "
            "groups; analyse each one alone"
        )
    return (1 - inertias) ** -0.5


def residual_partner(fit: Constrained, axes: Any) -> Ordination | None:
    """The residual part, if its first axis is the second of the usual map."""
    part = canonical_of(fit).record.constrained
    if axes is PLANE and len(part.inertias) == 1 and part.complete and fit.residual.n_axes:
        return fit.residual
    return None


def figures_of(fit: Constrained, of: str) -> dict[str, Floats]:
    """The columns of `Constrained.to_frame`."""
    part = fit.constrained
    if of == "axes":
        explained = part.inertias / (fit.total_inertia or 1)
        return {
            "singular_value": part.singular_values,
            "inertia": part.inertias,
            "explained": explained,
            "cumulative": explained.cumsum(),
            "species_environment_correlation": fit.species_environment_correlations,
        }
    if of == "predictors":
        figures = by_axis("biplot", fit.biplot) | {"vif": fit.vif}
        return (
            figures
            | by_axis("coefficient", fit.coefficients)
            | by_axis("interset", fit.interset_correlations)
        )
    if of == "rows":
        figures = point_figures(part.rows) | by_axis("site_score", fit.site_scores)
        return figures | by_axis("goodness", fit.goodness("rows"))
    return (
        point_figures(part.columns)
        | by_axis("goodness", fit.goodness())
        | by_axis("tolerance", fit.tolerances())
    )
