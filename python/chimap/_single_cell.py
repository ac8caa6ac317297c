"""`chimap.tl.ca`: the choice of an AnnData's counts and genes, and what is stored in it."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np

from ._base.errors import InputError, listing, name_points, parts_of, quote, warn
from ._base.options import RESIDUALS, choice, fit_codes, flag, whole_number
from ._base.types import Floats, LabelTuple, Positions, SolverName
from ._inputs.annotated import labels_of, layer_names, matrix_of, with_columns
from ._inputs.labels import is_missing, plain
from ._inputs.series import is_of
from ._inputs.subsets import resolve_subset
from ._methods.simple.analyse import fit_anywhere
from ._results.fitted import Fitted, warn_of_groups

_METHODS = "ca", "freeman_tukey"  # In the order of RESIDUALS.
_VARIABLE = "highly_variable"


def _check_target(adata: Any, key_added: object, copy: bool) -> None:
    """Before the fit, which may take long."""
    if not is_of(adata, "anndata", "AnnData"):
        raise InputError(
            f"tl.ca needs an AnnData, not a {type(adata).__name__}; for any other table, use "
            "chimap.ca or chimap.ca_freeman_tukey"
        )
    if key_added is not None and (
        not isinstance(key_added, str) or not key_added or "/" in key_added
    ):
        raise InputError(f"key_added must be a name without a slash; got {quote(key_added)}")
    if adata.isbacked and adata.is_view:
        raise InputError(
            "a view of a backed AnnData cannot store a result; pass the whole one with mask_var, "
            "or first call to_memory() or copy(filename) on the view"
        )
    if adata.isbacked and copy:
        raise InputError(
            "a backed AnnData cannot be copied without a file; leave copy=False, which does not "
            "change its file"
        )


def _chosen_genes(adata: Any, mask_var: Any, names: LabelTuple) -> Positions:
    mask, what = mask_var, "mask_var"
    if isinstance(mask_var, str):
        if mask_var not in adata.var.columns:
            known = listing(map(quote, adata.var.columns), len(adata.var.columns)) or "none"
            raise InputError(f"mask_var: .var has no column {quote(mask_var)}; it has {known}")
        mask, what = plain(adata.var[mask_var].to_numpy()), f".var[{quote(mask_var)}]"
    items = plain(mask) if hasattr(mask, "__len__") and getattr(mask, "ndim", 1) == 1 else ()
    if not any(type(item) is bool for item in items) or not all(
        type(item) is bool or is_missing(item) for item in items
    ):
        raise InputError(f"{what} must have True or False for each gene; got {quote(mask)}")
    if not (kept := resolve_subset(mask, names, len(names), "gene", what)):
        raise InputError(f"{what} selects no gene; for all of them, pass mask_var=None")
    return np.array(kept)


def _remedy(adata: Any, layer: str | None) -> str:
    """Where the counts are likely to be."""
    others = [name for name in layer_names(adata) if name != layer]
    if likely := [name for name in others if "count" in name.lower() or "raw" in name.lower()]:
        return f"pass the layer with the raw counts, such as layer={quote(likely[0])}"
    if others:
        return (
            f"pass the layer with the raw counts, one of {listing(map(quote, others), len(others))}"
        )
    return "keep the raw counts in adata.layers['counts'] before that, and pass layer='counts'"


def _warn_of_normalised(adata: Any, layer: str | None, fraction: str) -> None:
    logged = layer is None and "log1p" in adata.uns
    guess = "has been log-normalised" if logged else "may have been normalised"
    source = ".X" if layer is None else f"the layer {quote(layer)}"
    warn(f"{fraction}, so {source} {guess}, but CA needs counts; {_remedy(adata, layer)}")


def _warn_of_empty(fit: Fitted, masked: bool) -> None:
    cells, genes = fit.record.rows.empty, fit.record.columns.empty
    if cells is not None:
        warn(
            f"there are no counts{' of the chosen genes' * masked} in "
            f"{name_points('cell', cells.tolist(), fit.labels[0])}; an empty cell has no place, "
            "and gets zeros in .obsm, so drop such cells before looking for neighbours"
        )
    if genes is not None:
        warn(
            f"no cell has {name_points('gene', genes.tolist(), fit.labels[1])}; an empty gene does "
            "not affect the axes, and gets zeros in .varm"
        )


def _with_zeros(principal: Floats, empty: Positions | None) -> Floats:
    """A copy that can be written to."""
    coordinates = principal.copy()
    if empty is not None:
        coordinates[empty] = 0
    return coordinates


def _store(
    adata: Any, fit: Fitted, kept: Positions | None, key: str | None, params: dict[str, Any]
) -> None:
    record = fit.record
    genes = np.zeros((adata.n_vars, fit.n_axes))
    genes[slice(None) if kept is None else kept] = _with_zeros(
        record.columns.principal, record.columns.empty
    )
    adata.obsm[key or "X_ca"] = _with_zeros(record.rows.principal, record.rows.empty)
    adata.varm[key or "ca"] = genes
    adata.uns[key or "ca"] = {
        "params": params,
        "singular_values": record.singular_values.copy(),
        "inertias": record.inertias.copy(),
        "explained": fit.explained.copy(),
        "total_inertia": record.total_inertia,
    }


def ca(
    adata: Any,
    n_comps: int | None = 50,
    *,
    residuals: Literal["pearson", "freeman_tukey"] = "pearson",
    layer: str | None = None,
    mask_var: Any = ...,
    key_added: str | None = None,
    copy: bool = False,
    solver: SolverName = "auto",
    tolerance: float | None = None,
    threads: int | None = None,
) -> Any:
    """Correspondence analysis of the counts in an AnnData, in the place of normalising and PCA.

    It stores the cells' principal coordinates in ``.obsm["X_ca"]``, the genes' in ``.varm["ca"]``,
    and ``inertias``, ``explained``, ``singular_values``, ``total_inertia`` and ``params`` in
    ``.uns["ca"]``. Masked genes get zeros. So do cells and genes without counts, with a warning.

    Parameters
    ----------
    adata : AnnData
        Raw counts of cells by genes: dense, sparse, in Dask chunks, or backed by a file, which is
        read in pieces. Negative values are refused, and fractions get a warning.
    n_comps : int or None
        The most axes to compute; None is 50. A small table may have fewer.
    residuals : {"pearson", "freeman_tukey"}
        Those of `chimap.ca`, or of `chimap.ca_freeman_tukey`, which rare genes sway less.
    layer : str, optional
        The layer with the counts, if they are not in ``.X``.
    mask_var : str, boolean array or None
        The genes to use, or the column of ``.var`` that marks them. By default that is
        ``"highly_variable"`` if there is one. None is all genes. The cells' totals are those of the
        chosen genes.
    key_added : str, optional
        One name for the results in ``.obsm``, ``.varm`` and ``.uns``.
    copy : bool
        Return a copy with the results, and leave `adata` as it is.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    tolerance : float, optional
        Trades digits for time, from 1e-12 to 0.1. 1e-4 is ample for neighbours.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    AnnData or None
        The copy, with ``copy=True``.

    References
    ----------
    Hsu and Culhane (2023). Scientific Reports 13: 1197.

    Examples
    --------
    >>> import anndata
    >>> import numpy as np
    >>> adata = anndata.AnnData(np.array([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]]))
    >>> chimap.tl.ca(adata, 2)
    >>> adata.obsm["X_ca"].shape, adata.uns["ca"]["explained"].round(3)
    ((4, 2), array([0.735, 0.265]))
    """
    _check_target(adata, key_added, flag("copy", copy))
    method = _METHODS[choice("residuals", residuals, RESIDUALS)]
    n_comps = 50 if n_comps is None else whole_number("n_comps", n_comps, 1, ", or None")
    codes = fit_codes(method, n_comps, False, "warn", solver, threads, tolerance=tolerance)
    if mask_var is ...:
        mask_var = _VARIABLE if _VARIABLE in adata.var.columns else None
    matrix, (cells, genes), kept = matrix_of(adata, layer), labels_of(adata), None
    if mask_var is not None:
        kept = _chosen_genes(adata, mask_var, genes)
        if len(kept) < len(genes):
            matrix, genes = with_columns(matrix, kept), tuple(genes[j] for j in kept.tolist())
    try:
        on_fraction = partial(_warn_of_normalised, adata, layer)
        fit = fit_anywhere((matrix, cells, genes), codes, (None, None), on_fraction)
    except InputError as error:
        if parts_of(error)[0].startswith("the cell is negative"):
            cause = f"{str(error).rpartition(';')[0]}, so the data may have been scaled"
            error.args = (f"{cause}, but CA needs counts; {_remedy(adata, layer)}",)
        raise
    del matrix
    _warn_of_empty(fit, len(genes) < adata.n_vars)
    warn_of_groups(fit.record.groups)

    params: dict[str, Any] = {"n_comps": fit.n_axes, "residuals": residuals, "mask_var": mask_var}
    if kept is not None and not isinstance(mask_var, str):
        params["mask_var"] = np.isin(np.arange(adata.n_vars), kept)
    if layer is not None:
        params["layer"] = layer
    if tolerance is not None:
        params["tolerance"] = codes.tolerance
    target = adata.copy() if copy else adata
    _store(target, fit, kept, key_added, params)
    return target if copy else None
