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
    total_inertia : float
        The inertia of the table: the sum of the next three.
    conditional_inertia : float
        The inertia that the covariates explain.
    constrained_inertia : float
        The inertia that the predictors explain beyond that.
    residual_inertia : float
        The inertia that is left.
    conditional_df, constrained_df, residual_df : int
        The degrees of freedom of that part of the inertia.
    site_scores : ndarray of shape (n_rows, n_axes)
        The weighted-average scores, from each site's own counts.
    predictor_labels : tuple
        A numeric predictor's name, and ``(name, level)`` for each level but the first of a
        categorical one. An interaction has its levels, and a polynomial each degree.
        ``n_predictors`` is their number.
    biplot : ndarray of shape (n_predictors, n_axes)
        The arrows: weighted correlations with the linear-combination scores.
    vif : ndarray of shape (n_predictors,)
        The variance inflation factor of each of `predictor_labels`; NaN if it is aliased.
    aliased : tuple
        Those of `predictor_labels` that add nothing to the covariates and the earlier predictors.
    centroid_labels : tuple
        ``(name, level)`` for every level of the categorical predictors.
    centroids : ndarray of shape (n_levels, n_axes)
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
        """Ordination: The part that neither covariates nor predictors explain.

        It is computed on first use.
        """
        return Ordination(self._state.residual)

    @property
    def r2(self) -> float:
        """float: The predictors' share of the table's total inertia."""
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
        freedom.

        Parameters
        ----------
        rng : int or numpy.random.Generator, optional
            The seed. The same one gives the same draws, on any number of threads.
        n_resamples : int
            The number of random permutations.
        threads : int, optional
            The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``,
            else all available cores.
        progress : bool, optional
            Whether a long run shows a bar on standard error. By default it does in a terminal or a
            notebook.

        Returns
        -------
        float
            The adjusted R², which can be negative.
        """
        draws = Draws(draw_count(n_resamples), seed_from(rng), thread_code(threads))
        return self._state.adjusted_r2(draws, progress)

    @cached_property
    def coefficients(self) -> Floats:
        """ndarray of shape (n_predictors, n_axes): The canonical coefficients.

        They are the slopes of the linear-combination scores on the predictors, in their own units.
        An aliased predictor has NaN.
        """
        slopes = self._state.record.score_slopes[self._state.regression.first_predictor :]
        return frozen(np.where(np.isnan(self.vif)[:, None], np.nan, slopes))

    @property
    def species_environment_correlations(self) -> Floats:
        """ndarray of shape (n_axes,): The weighted correlation of the two kinds of site scores."""
        return self._state.diagnostics.species_environment

    @property
    def interset_correlations(self) -> Floats:
        """ndarray of shape (n_predictors, n_axes): The inter-set correlations.

        They are the weighted correlations of the predictors with the weighted-average scores.
        """
        return self._state.diagnostics.interset[self._state.regression.first_predictor :]

    def inertia_parts(self, of: Side = "columns") -> Floats:
        """Each point's inertia in the conditional, the constrained and the residual part.

        They add up to a column's inertia. For a row they do not, as the parts are orthogonal only
        along the columns.

        Parameters
        ----------
        of : {"rows", "columns"}
            The sites or the species.

        Returns
        -------
        ndarray of shape (n_points, 3)
            The three parts, in that order.
        """
        found = self._state.diagnostics
        return (found.row_parts, found.column_parts)[choice("of", of, _SIDES)]

    def goodness(self, of: Side = "columns") -> Floats:
        """The cumulative share of each point's whole inertia on the constrained axes.

        `Points.cos2` divides by its constrained inertia alone.

        Parameters
        ----------
        of : {"rows", "columns"}
            The sites or the species.

        Returns
        -------
        ndarray of shape (n_points, n_axes)
            Column k has the share on the axes up to and including k.
        """
        found, side = self._state.diagnostics, choice("of", of, _SIDES)
        points = (self.constrained.rows, self.constrained.columns)[side]
        whole = (found.row_inertias, found.column_inertias)[side]
        per_inertia = points.masses / np.where(whole > 0, whole, np.inf)
        shares: Floats = (points.principal**2).cumsum(axis=1) * per_inertia[:, None]
        return shares

    def tolerances(self) -> Floats:
        """The width of each species' niche on each axis (ter Braak and Verdonschot 1995).

        It is the standard deviation of the linear-combination scores among its occurrences,
        corrected by their effective number.

        Returns
        -------
        ndarray of shape (n_columns, n_axes)
            The tolerances; NaN for a species that occurs at one site.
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
            One of the scalings of `Ordination.coordinates`. The default is vegan's scaling 2.
        hill : bool
            Divide both by the root of 1 - inertia. With "row_principal", the unit is then the
            standard deviation of species turnover.
        sites : {"averages", "fitted"}
            Weighted-average scores, or linear-combination scores.

        Returns
        -------
        rows : ndarray of shape (n_rows, n_axes)
            The coordinates of the sites.
        columns : ndarray of shape (n_columns, n_axes)
            The coordinates of the species.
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
        """A data frame of the constrained axes, the sites, the species or the predictors.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"axes", "rows", "columns", "predictors"}
            The axes' inertias and shares of the table's total; one side's coordinates and
            diagnostics; or the predictors' arrows, inflation factors, coefficients and inter-set
            correlations.

        Returns
        -------
        data frame
            A row for each axis, point or predictor.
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

        Give either `predictors` or `table`.

        Parameters
        ----------
        predictors : data frame, array or dict, optional
            Gives linear-combination scores, like ``constrained.rows.standard``. Variables are
            matched by name if both have names, and else by position.
        table : table, optional
            Gives weighted-average scores, like `site_scores`. Columns are matched by label if both
            tables have labels, and else by position.
        covariates : data frame, array or dict, optional
            Those of the new sites, if the model has covariates that are not among `predictors`.

        Returns
        -------
        ndarray of shape (n_new, n_axes)
            The scores, on the scale of standard coordinates.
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

        The model is linear, so shares can be negative, above all far from the fitted sites.

        Parameters
        ----------
        predictors : data frame, array or dict
            Those of the new sites, matched by name if both sides have names, and else by position.
        covariates : data frame, array or dict, optional
            Those of the new sites, if the model has covariates that are not among `predictors`.

        Returns
        -------
        Table
            New sites by species.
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
        """A report of the split of the inertia, R², the axes, the predictors and the species.

        Parameters
        ----------
        n_axes : int
            The number of axes on which each point is described.
        max_points : int or None
            The most points to list in a table; of more, those that contribute most. None lists all.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_constrained

        return summarize_constrained(self._state, *summary_sizes(n_axes, max_points))

    def plot(self, scaling: Scaling = "column_principal", **options: Any) -> Axes:
        """Draw the triplot of sites, species and predictors.

        Parameters
        ----------
        scaling : str
            The kind of map: one of the scalings of `Ordination.coordinates`.
        **options
            Those of `chimap.plot.triplot`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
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
