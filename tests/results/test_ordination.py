"""What a result offers: scalings, contributions, supplementary points, frames and summaries."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import chimap
from checks import close, same_fit
from chimap import ChimapWarning, InputError, reference
from tables import T, counts, labelled

TABLE = counts(9, 6)


def test_the_eight_scalings():
    fit, expected = chimap.ca(TABLE), reference.ca(TABLE)
    x, y, sigma = expected.rows.standard, expected.columns.standard, expected.singular_values
    r, c = expected.rows.masses[:, None], expected.columns.masses[:, None]
    maps = {
        "symmetric": (x * sigma, y * sigma),
        "row_principal": (x * sigma, y),
        "column_principal": (x, y * sigma),
        "symmetric_biplot": (x * sigma**0.5, y * sigma**0.5),
        "row_gabriel": (x * sigma, y * c),
        "column_gabriel": (x * r, y * sigma),
        "row_contribution": (x * sigma, y * c**0.5),
        "column_contribution": (x * r**0.5, y * sigma),
    }
    for scaling, both in maps.items():
        close(np.vstack(fit.coordinates(scaling)), np.vstack(both))
    with pytest.raises(InputError, match="scaling must be one of"):
        fit.coordinates("asymmetric")


@pytest.mark.parametrize("axes", [(0, 1), [3, 0, 2], 4])
def test_contributions_to_a_plane_and_its_quality(axes):
    rows, expected = chimap.ca(TABLE).rows, reference.ca(TABLE).rows
    squares = (expected.principal[:, np.atleast_1d(axes)] ** 2).sum(axis=1)
    close(rows.contributions_to(axes), expected.masses * squares / (expected.masses @ squares))
    close(rows.quality(axes), squares / expected.distances**2)


@pytest.mark.parametrize("axes", [(1, 2), -1, (0, 0), (), "x"])
def test_axes_that_do_not_exist_are_refused(axes):
    with pytest.raises(InputError, match="axes must be different whole numbers"):
        chimap.ca(T).rows.quality(axes)


def test_a_point_on_the_centroid_has_no_cos2():
    fit = chimap.ca(np.vstack([T, T.sum(axis=0) / 7]))
    assert (fit.rows.distances[-1], *fit.rows.cos2[-1]) == (0, 0, 0)


@pytest.mark.parametrize("gamma", [1, 0.4, 0])
@pytest.mark.parametrize("store", [np.array, sp.csr_array, sp.csc_array])
@pytest.mark.parametrize("count", [2, 30])
def test_supplementary_points_equal_the_reference(gamma, store, count):
    fit, new_rows, new_columns = (
        chimap.ca(TABLE, gamma=gamma),
        counts(count, 6, 1),
        counts(9, count, 2),
    )
    rows, columns = fit.project_rows(store(new_rows)), fit.project_columns(store(new_columns))
    close(rows.principal, reference.project_rows(TABLE, new_rows, gamma=gamma))
    close(columns.principal, reference.project_columns(TABLE, new_columns, gamma=gamma))
    assert not rows.masses.any()
    assert not rows.contributions.any()


@pytest.mark.parametrize(
    "fit",
    [
        chimap.nsca(TABLE),
        chimap.nsca(TABLE, predictor="columns"),
        chimap.ca(TABLE, subset_columns=[4, 1, 2]),
        chimap.ca_raw(TABLE, subset_rows=[7, 1, 2, 3]),
    ],
    ids=["nsca", "nsca by columns", "column subset", "row subset"],
)
def test_every_variant_projects_its_own_points_onto_themselves(fit):
    for project, active in ((fit.project_rows, fit.rows), (fit.project_columns, fit.columns)):
        close(project(TABLE).principal[list(active.labels)], active.principal)
        close(project(TABLE).cos2[list(active.labels)], active.cos2)


def test_new_rows_are_matched_by_label():
    rows = chimap.ca(labelled()).project_rows(labelled()[["c", "a", "b"]])
    assert rows.labels == ("r0", "r1", "r2", "r3")
    close(rows.principal, reference.ca(T).rows.principal)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (labelled().rename(columns={"b": "z"}), "no column labelled 'z'"),
        (labelled()[["a", "c"]], "lacks the fitted table's column 'b'"),
        (labelled()[["a", "b", "c", "a"]], "more than one column of the new table is labelled 'a'"),
        (T.T, "has 4 columns, but needs the fitted table's 3"),
    ],
)
def test_new_rows_that_do_not_match_are_named(new, message):
    with pytest.raises(InputError, match=message):
        chimap.ca(labelled()).project_rows(new)


def test_new_counts_in_an_empty_column_are_left_out_with_a_warning():
    with pytest.warns(ChimapWarning, match="column 1 is empty"):
        fit = chimap.ca(np.insert(T, 1, 0, axis=1))
    with pytest.warns(ChimapWarning, match="counts in column 1 were left out"):
        rows = fit.project_rows(np.insert(T, 1, 5, axis=1))
    close(rows.principal, reference.ca(T).rows.principal)


def test_an_empty_new_row_has_no_coordinates():
    with pytest.warns(ChimapWarning, match="row 0 is empty"):
        rows = chimap.ca(T).project_rows([[0, 0, 0], T[1]])
    close(rows.principal, [[np.nan, np.nan], reference.ca(T).rows.principal[1]])


def test_reconstruction_from_a_few_axes():
    fit = chimap.ca(labelled(TABLE), 2)
    u, sigma, vt = np.linalg.svd(reference.residuals(TABLE))
    expected = reference.expected(TABLE)
    close(fit.reconstruct(0).values, expected)
    two = expected + np.sqrt(expected * TABLE.sum()) * (u[:, :2] * sigma[:2] @ vt[:2])
    close(fit.reconstruct(2).values, two)
    with pytest.warns(ChimapWarning, match="axes were left out"):
        assert fit.reconstruct().column_labels == tuple("abcdef")
    with pytest.raises(InputError, match="3 axes were asked for, but this fit has 2"):
        fit.reconstruct(3)


def test_results_are_read_only():
    fit = chimap.ca(T)
    for array in (fit.singular_values, fit.inertias, fit.rows.principal, fit.columns.cos2):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_a_pickled_fit_keeps_its_labels_and_projects(protocol):
    fit = pickle.loads(pickle.dumps(chimap.ca_raw(labelled()), protocol))
    same_fit(fit, reference.ca_raw(T))
    close(fit.project_rows(labelled().iloc[:, ::-1]).principal, reference.ca_raw(T).rows.principal)


def test_frames_join_labels_and_figures():
    fit, expected = chimap.ca(labelled()), reference.ca(T)
    rows = fit.rows.to_frame()
    assert list(rows.index) == ["r0", "r1", "r2", "r3"]
    close(rows[["principal_1", "principal_2"]], expected.rows.principal)
    close(rows["cos2_2"], expected.rows.cos2[:, 1])
    assert fit.columns.to_frame("polars")["label"].to_list() == ["a", "b", "c"]
    close(fit.to_frame()["cumulative"], expected.explained.cumsum())


def test_the_summary_gives_the_figures_of_each_point():
    lines = [line.split() for line in chimap.ca(labelled()).summary().splitlines()]
    fit = reference.ca(T)
    rows = fit.rows
    expected = [
        "r2",
        f"{rows.masses[2]:.1%}",
        f"{rows.inertias[2] / fit.total_inertia:.1%}",
        "1.000",
    ]
    for k in range(2):
        expected += [
            f"{rows.principal[2, k]:.3f}",
            f"{rows.contributions[2, k]:.1%}",
            f"{rows.cos2[2, k]:.3f}",
        ]
    assert expected in lines
    assert ["1", f"{fit.inertias[0]:.6f}", "73.5%", "73.5%", "#" * 25] in lines


def test_the_summary_says_what_it_leaves_out():
    assert "Axes were left out: 26.5%" in chimap.ca(T, 1).summary()
    assert "left out" not in chimap.ca(T, 2).summary()
    assert "the 20 of 300 that contribute most" in chimap.ca(counts(300, 4)).summary()


def test_labels_stay_text_in_a_terminal_and_in_a_notebook():
    table = chimap.Table(T, ["<script>x</script>", "a\nb", "\x1b[31m", "&amp;"])
    for shown in (chimap.ca(table).summary(), table):
        html = shown._repr_html_()
        assert "<script>" not in html
        assert "&lt;script&gt;" in html
        assert "&amp;amp;" in html
        assert "\x1b" not in repr(shown)
        assert "a\\nb" in repr(shown)


def test_exported_frames_share_nothing_with_one_another():
    rows = chimap.ca(T).rows
    first, expected = rows.to_frame(), rows.to_frame().copy()
    first.columns.name, first.iloc[0, 3] = "figure", 9.0
    assert rows.to_frame().equals(expected)
    assert rows.to_frame().columns.name is None
