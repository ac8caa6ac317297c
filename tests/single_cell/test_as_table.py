"""An AnnData works wherever a table does, with its names as labels."""

import numpy as np
import pytest

import chimap
from annotated import IN_MEMORY, IN_PIECES, annotated, only_our_warnings
from checks import close, same_fit
from chimap import ChimapWarning, InputError, estimators, plot, recode, reference
from tables import counts

pytestmark = only_our_warnings
TABLE = counts(9, 6) + 1
FRAME = annotated(TABLE).to_df()
DEPTH = FRAME.sum(axis=1).iloc[::-1]
DRAWS = {"n_resamples": 19, "rng": 0}


def of_points(points):
    return points.labels, points.principal


def of_fit(fit):
    return *of_points(fit.rows), *of_points(fit.columns)


def of_table(table):
    return table.row_labels, table.column_labels, np.asarray(table)


CALLS = {
    "Table": lambda x: of_table(chimap.Table(x)),
    "ca": lambda x: of_fit(chimap.ca(x, subset_columns=["gene4", "gene0", "gene2"])),
    "ca, power": lambda x: of_fit(chimap.ca(x, power=0.5)),
    "ca_raw": lambda x: of_fit(chimap.ca_raw(x)),
    "ca_freeman_tukey": lambda x: of_fit(chimap.ca_freeman_tukey(x)),
    "nsca": lambda x: of_fit(chimap.nsca(x)),
    "lra": lambda x: of_fit(chimap.lra(x)),
    "ca_batch": lambda x: [chimap.ca_batch([x, x]).row_principal],
    "transition": lambda x: of_fit(chimap.transition(x, 3)[1]),
    "cca": lambda x: of_fit(chimap.cca(x, DEPTH).constrained),
    "predict": lambda x: [chimap.cca(FRAME, DEPTH).predict(table=x)],
    "profiles": lambda x: of_table(chimap.profiles(x)),
    "expected": lambda x: of_table(chimap.expected(x)),
    "residuals": lambda x: of_table(chimap.residuals(x)),
    "residual_operator": lambda x: [chimap.residual_operator(x) @ np.eye(6)],
    "distances": lambda x: of_table(chimap.distances(x, square=True)),
    "distance_contributions": lambda x: [chimap.distance_contributions(x)],
    "chi2_test": lambda x: list(chimap.chi2_test(x)),
    "permutation_test": lambda x: [chimap.permutation_test(x, **DRAWS).null_distribution],
    "bootstrap": lambda x: [chimap.bootstrap(x, **DRAWS).rows.replicates],
    "project_rows": lambda x: of_points(chimap.ca(FRAME.iloc[:, ::-1]).project_rows(x)),
    "project_columns": lambda x: of_points(chimap.ca(FRAME.iloc[::-1]).project_columns(x)),
    "recode.join": lambda x: of_table(recode.join(x, DEPTH.to_frame("depth"))),
    "plot.heatmap": lambda x: [np.asarray(plot.heatmap(x).images[0].get_array())],
    "estimators.CA": lambda x: [estimators.CA().fit(x).transform(x)],
    "estimators.CCA": lambda x: [estimators.CCA().fit(x, DEPTH[::-1]).transform(x)],
}


@pytest.mark.parametrize("place", IN_MEMORY)
@pytest.mark.parametrize("name", CALLS)
def test_it_gives_what_its_data_frame_gives(name, place, tmp_path):
    if name == "ca_batch" and not place.startswith("dense"):
        with pytest.raises(InputError, match="must be dense"):
            CALLS[name](IN_MEMORY[place](TABLE, tmp_path))
        return
    found = CALLS[name](IN_MEMORY[place](TABLE, tmp_path))
    for ours, theirs in zip(found, CALLS[name](FRAME), strict=True):
        if isinstance(theirs, tuple):
            assert ours == theirs
        else:
            close(ours, theirs)


@pytest.mark.parametrize("place", IN_PIECES)
def test_one_in_pieces_is_analysed_in_them_or_else_gathered_with_a_warning(place, tmp_path):
    adata = IN_PIECES[place](TABLE, tmp_path)
    fit = chimap.ca(adata)
    same_fit(fit, reference.ca(TABLE))
    assert (fit.rows.labels, fit.columns.labels) == (tuple(FRAME.index), tuple(FRAME.columns))
    with pytest.warns(ChimapWarning, match="into memory"):
        close(fit.project_rows(adata).principal, fit.rows.principal)
    with pytest.raises(InputError, match="cannot work on a table in chunks"):
        chimap.lra(adata)


def test_the_raw_counts_are_a_table_too():
    adata = annotated(TABLE.copy())
    adata.raw = adata.copy()
    fit = chimap.ca(adata[:, :3].copy().raw)
    same_fit(fit, reference.ca(TABLE))
    assert fit.columns.labels == tuple(FRAME.columns)


def test_genes_are_not_mistaken_for_totals_or_coordinates():
    adata = annotated(np.c_[TABLE, TABLE.sum(axis=1)])
    adata.var_names = ["ID", "LAT", "LON", "X", "Y", "N", "SUM"]
    assert chimap.ca(adata).n_axes == chimap.chi2_test(adata).df // 8 - 1
