"""The C ABI against the reference, called as a program compiled for its first release would.

The layouts and the numbers here are deliberately not read from the header. They must never change.
"""

import ctypes
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import svds
from scipy.spatial.distance import pdist, squareform

import chimap
from checks import close, close_up_to_sign
from chimap import reference
from chimap._base import lapack as _lapack
from tables import T, answers, counts, orders, transect

LIBRARY = ctypes.CDLL(next((Path(chimap._core.__file__).parent / "lib").glob("libchimap.*")))
LIBRARY.chimap_last_error.restype = ctypes.c_char_p
#: After `size`. A * marks a pointer and a . a double; the rest are 64-bit integers.
STRUCTS = {
    "table": "rows columns *values type layout row_stride column_stride "
    "*offsets *indices entries index_type",
    "execution": "threads *should_stop *on_progress *user_data *dsyevd *dgesdd instruction_set",
    "options": "n_axes method .gamma solver allow_negative refuse_empty "
    "*subset_rows n_subset_rows *subset_columns n_subset_columns",
    "options with power": "n_axes method .gamma solver allow_negative refuse_empty "
    "*subset_rows n_subset_rows *subset_columns n_subset_columns .power",
    "options with tolerance": "n_axes method .gamma solver allow_negative refuse_empty "
    "*subset_rows n_subset_rows *subset_columns n_subset_columns .power .tolerance",
    "design": "rows *values predictors covariates *term_sizes n_terms",
    "dca": "segments rescalings .shortest downweight refuse_empty",
    "map": "rows n_axes *scores *weights",
    "variables": "rows count *values *levels",
    "survey": "respondents questions *codes *levels *weights *excluded n_excluded",
    "group": "n_numbers *numbers n_questions *codes *levels *counts",
    "mixed": "rows *groups n_groups *weights impute",
    "cluster": "n_clusters max_iterations",
    "mca": "n_axes inertia solver .tolerance max_iterations",
    "distance": "metric of_columns .power square method .gamma allow_negative",
    "resampling": "draws seed n_axes null_model by *strata *permutations allow_negative",
}
POINTS = "masses inertias distances principal standard contribution_coordinates contributions cos2"
TYPES = ["f8", "f4", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1"]


def layout(members):
    kinds = {"*": ctypes.c_void_p, ".": ctypes.c_double}
    fields = [(name.lstrip("*."), kinds.get(name[0], ctypes.c_int64)) for name in members.split()]
    return type("Struct", (ctypes.Structure,), {"_fields_": fields})


def struct(name, **members):
    kind = layout(f"size {STRUCTS[name]}")
    plain = {
        key: own.ctypes.data if isinstance(own, np.ndarray) else own for key, own in members.items()
    }
    made = kind(ctypes.sizeof(kind), **plain)
    made.borrowed = members
    return ctypes.byref(made)


def table(cells):
    shape = {
        "rows": cells.shape[-2],
        "columns": cells.shape[-1],
        "type": TYPES.index(cells.dtype.str[1:]),
    }
    if not sp.issparse(cells):
        strides = {
            "row_stride": cells.strides[-2] // cells.itemsize,
            "column_stride": cells.strides[-1] // cells.itemsize,
        }
        return struct("table", **shape, **strides, values=cells, layout=2)
    arrays = {"values": cells.data, "offsets": cells.indptr, "indices": cells.indices}
    index_type = TYPES.index(cells.indices.dtype.str[1:])
    return struct(
        "table",
        **shape,
        **arrays,
        layout=3 + (cells.format == "csc"),
        entries=cells.nnz,
        index_type=index_type,
    )


class Result:
    def __init__(self, function, *arguments, execution=None):
        self.handle = ctypes.c_void_p()
        status = getattr(LIBRARY, f"chimap_{function}")(
            *arguments, execution, ctypes.byref(self.handle)
        )
        if status:
            raise RuntimeError(status, LIBRARY.chimap_last_error().decode())

    def __del__(self):
        LIBRARY.chimap_free(self.handle)

    def __getitem__(self, field):
        """Without its dimensions of 1."""
        array = layout("*values *integers layers rows columns")()
        assert LIBRARY.chimap_get(self.handle, field, ctypes.byref(array)) == 0
        shape = array.layers, array.rows, array.columns
        data = ctypes.string_at(array.values or array.integers, 8 * int(np.prod(shape)))
        return np.frombuffer(data, float if array.values else np.int64).reshape(shape).squeeze()


def same_fit(result, expected):
    close(result[2], np.squeeze(expected.singular_values))
    close(result[3], np.squeeze(expected.inertias))
    for first, points in ((100, expected.rows), (200, expected.columns)):
        for field, name in enumerate(POINTS.split(), first):
            close(result[field], np.squeeze(getattr(points, name)), 1e-7)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("storage", [np.array, np.asfortranarray, sp.csr_array, sp.csc_array])
def test_every_storage_and_type(storage, kind):
    result = Result("ca", table(storage(T.astype(kind))), None)
    same_fit(result, reference.ca(T))
    close([result[field] for field in (1, 4, 5, 6, 7)], [2, 425 / 1056, 48, 1, 1])


@pytest.mark.parametrize("solver", [1, 2, 3])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"method": 1}, lambda cells: reference.ca(cells, 2, gamma=0)),
        ({"method": 2, "gamma": 0.3}, lambda cells: reference.ca(cells, 2, gamma=0.3)),
        ({"method": 3}, lambda cells: reference.nsca(cells, 2)),
        ({"method": 4}, lambda cells: reference.nsca(cells, 2, predictor="columns")),
        (
            {"subset_columns": np.array([4, 0, 2]), "n_subset_columns": 3},
            lambda cells: reference.ca(cells, 2, subset_columns=[4, 0, 2]),
        ),
    ],
)
def test_each_variant_and_the_projection_of_its_own_points(options, expected, solver):
    cells = counts(9, 6)
    fit = Result("ca", table(cells), struct("options", n_axes=2, solver=solver, **options))
    same_fit(fit, expected := expected(cells))
    assert fit[8] == solver
    rows = Result("project_rows", fit.handle, table(cells))
    close(rows[103], expected.rows.principal, 1e-7)
    close(rows[107], expected.rows.cos2, 1e-7)
    columns = Result("project_columns", fit.handle, table(cells))[204]
    close(columns[options.get("subset_columns", ...)], expected.columns.standard, 1e-7)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"power": 0.5}, lambda cells: reference.ca(cells, power=0.5)),
        ({"method": 1, "power": 2}, lambda cells: reference.ca(cells, gamma=0, power=2)),
        ({"method": 5}, reference.lra),
        ({"method": 6}, lambda cells: reference.lra(cells, weighted=False)),
        ({"method": 7}, reference.ca_freeman_tukey),
    ],
)
def test_each_transform_alone_in_a_projection_and_in_a_batch(options, expected):
    cells, own = counts(9, 6) + 1, struct("options with power", **options)
    fit, expected = Result("ca", table(cells), own), expected(cells)
    same_fit(fit, expected)
    close(Result("project_rows", fit.handle, table(cells))[103], expected.rows.principal, 1e-7)
    stack, sizes = np.array([cells, cells]), map(ctypes.c_int64, (2, 0))
    close(Result("ca_batch", table(stack), *sizes, own)[2][1], expected.singular_values)
    with pytest.raises(RuntimeError, match="a bootstrap takes only"):
        Result("bootstrap", table(cells), own, None)
    design = struct("design", rows=9, values=np.arange(9.0), predictors=1)
    with pytest.raises(RuntimeError, match="canonical CA takes no"):
        Result("cca", table(cells), design, own)


@pytest.mark.parametrize("storage", [np.array, np.asfortranarray, sp.csr_array, sp.csc_array])
def test_counts_where_the_fit_had_none_are_left_out(storage):
    fit, expected = Result("ca", table(np.pad(T, ((1, 0), (0, 1)))), None), reference.ca(T)
    assert (fit[110], fit[210], np.isnan(fit[103][0]).all()) == (0, 3, True)
    new = storage(np.pad(T, ((1, 0), (0, 1)), constant_values=1e18))
    close(Result("project_rows", fit.handle, table(new))[103][1:], expected.rows.principal)
    close(Result("project_columns", fit.handle, table(new))[203][:3], expected.columns.principal)


def test_a_batch_pads_with_zeros_and_reports_its_end():
    stack, seen = np.array([T, np.outer([1, 2, 3, 4], [2, 3, 7]), T[::-1]]), []
    report = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 3)(lambda *own: seen.append(own))
    how = struct("execution", on_progress=ctypes.cast(report, ctypes.c_void_p).value, user_data=7)
    batch = Result(
        "ca_batch", table(stack), ctypes.c_int64(3), ctypes.c_int64(0), None, execution=how
    )
    contributions = reference.ca(T).rows.contributions
    close(batch[106], [contributions, 0 * contributions, contributions[::-1]])
    assert (batch[1].tolist(), seen[-1]) == ([2, 0, 2], (7, 3, 3))


def test_canonical_ca_and_its_tests():
    cells, variables = counts(12, 6), np.random.default_rng(0).normal(size=(4, 12))
    design = struct(
        "design",
        rows=12,
        values=variables,
        predictors=3,
        covariates=1,
        term_sizes=np.array([2, 1]),
        n_terms=2,
    )
    fit = Result("cca", table(cells), design, None)
    expected = reference.cca(cells, variables[1:].T, covariates=variables[0])
    same_fit(fit, expected.constrained)
    same_fit(Result("cca_residual", table(cells), design, None), expected.residual)
    parts = expected.constrained.total_inertia, expected.residual.total_inertia
    close(
        [fit[field] for field in (4, 301, 302, 303, 304, 305)],
        [expected.total_inertia, *parts, 1, 3, 7],
    )
    close(fit[306], expected.site_scores)
    centred = variables.T - fit[309]
    close(centred @ fit[310], expected.constrained.rows.standard)
    close(
        Result("project_rows", fit.handle, table(cells))[104] - centred @ fit[311],
        expected.site_scores,
    )

    orders = np.random.default_rng(1).permuted(np.tile(np.arange(12), (19, 1)), axis=1)
    test = Result(
        "anova", table(cells), design, struct("resampling", by=1, draws=19, permutations=orders)
    )
    first = reference.cca(
        cells, variables[1:3].T, covariates=variables[0]
    ).constrained.total_inertia
    close(test[603], [first, parts[0] - first])
    close(test[600], test[603] / [2, 1] / (parts[1] / 7))
    close(test[601], (1 + (test[602] >= test[603]).sum(axis=0)) / 20)


def survey(codes, **members):
    by_question = np.array(codes.T, np.int32, order="C")
    sizes = {
        "respondents": len(codes),
        "questions": codes.shape[1],
        "levels": np.full(codes.shape[1], 7),
    }
    return struct("survey", codes=by_question, **sizes, **members)


def mixed(rows, *groups, **members):
    pointers = np.array([ctypes.addressof(own._obj) for own in groups], np.uintp)
    made = struct("mixed", rows=rows, groups=pointers, n_groups=len(groups), **members)
    made._obj.held = groups
    return made


def test_mixed_data_and_groups():
    cells, codes, numbers = counts(30, 4), answers(30, 2), np.sqrt(counts(30, 3, seed=1))
    variables = struct(
        "group",
        n_numbers=3,
        numbers=np.array(numbers.T, order="C"),
        n_questions=2,
        codes=np.array(codes.T, np.int32, order="C"),
        levels=np.array([7, 7]),
    )
    weights, counted = np.arange(1.0, 31), table(sp.csr_array(cells))
    same_fit(
        Result("famd", mixed(30, variables, weights=weights), None),
        reference.famd(numbers, codes, weights=weights),
    )
    data = mixed(30, variables, struct("group", counts=ctypes.addressof(counted._obj)))
    fit = Result("mfa", data, None)
    expected, partial = reference.mfa(
        [{"numbers": numbers, "categories": codes}, {"counts": cells}]
    )
    same_fit(fit, expected)
    close(fit[903], partial, 1e-7)
    close(fit[902][1], 1 / reference.ca(cells).inertias[0])
    assert [fit[field][[0, 3, -1]].tolist() for field in (900, 901, 401)] == [
        [0, 0, 1],
        [0, 3, 8],
        [-2, 0, -3],
    ]
    close(Result("project_mixed", fit.handle, data, 0)[107], expected.rows.cos2, 1e-7)
    with pytest.raises(RuntimeError, match="need the fit's groups"):
        Result("project_mixed", fit.handle, mixed(30, variables), 0)


def test_class_specific_mca():
    codes, members = answers(50, 4), np.arange(3, 40, 2)
    fit = Result("class_mca", survey(codes), members.ctypes, ctypes.c_int64(len(members)), None)
    same_fit(fit, expected := reference.class_mca(codes, members))
    close(
        Result("project_answers", fit.handle, survey(codes[members]), 0)[107],
        expected.rows.cos2,
        1e-7,
    )


def test_clusters():
    rows = reference.ca(np.sqrt(counts(25, 5))).rows
    points = struct(
        "map", rows=25, n_axes=4, scores=np.array(rows.principal, order="C"), weights=rows.masses
    )
    found = Result("cluster", points, struct("cluster", n_clusters=4, max_iterations=-1))
    losses, cuts = reference.ward(rows.principal, rows.masses)
    close(found[1004], losses)
    assert len(set(zip(found[1000], cuts[3], strict=True))) == len(found[1001]) == 4
    close(found[1003].sum(), losses[3:].sum())
    close(found[1005][:, 2], np.sqrt(50 * losses[::-1]))
    assert found[1000][found[1006][:, 0]].tolist() == [0, 1, 2, 3]
    assert (
        Result("cluster", points, struct("cluster", n_clusters=4))[1003].sum() <= found[1003].sum()
    )


@pytest.mark.parametrize("inertia", ["indicator", "burt", "benzecri", "greenacre"])
def test_multiple_ca(inertia):
    codes, weights = answers(50, 4), np.arange(1.0, 51)
    options = struct(
        "mca", n_axes=2, inertia=["indicator", "burt", "benzecri", "greenacre"].index(inertia)
    )
    fit = Result("mca", survey(codes, weights=weights), options)
    indicator, inertias = reference.mca(codes, inertia=inertia, weights=weights)[:2]
    close(fit[3], inertias[:2])
    close(fit[104], indicator.rows.standard[:, :2], 1e-7)
    categories = [(q, level) for q in range(4) for level in np.unique(codes[:, q])]
    assert list(zip(fit[400], fit[401], strict=True)) == categories
    close(Result("project_answers", fit.handle, survey(codes), 0)[104], fit[104])


def test_missing_excluded_and_unknown_answers():
    codes = answers(50, 3)
    codes[:5, 1] = -1
    assert -1 in Result("mca", survey(codes), None)[401]
    fit = Result(
        "mca", survey(codes, excluded=np.array([1, -1]), n_excluded=1), struct("mca", n_axes=2)
    )
    columns = [codes[:, q] == level for q in range(3) for level in np.unique(codes[:, q])]
    kept = [j for j, column in enumerate(columns) if not np.array_equal(column, codes[:, 1] == -1)]
    expected = reference.ca(np.transpose(columns), 2, subset_columns=kept)
    close_up_to_sign(
        Result("project_answers", fit.handle, survey(codes), 0)[103], expected.rows.principal, 1e-7
    )
    with pytest.raises(RuntimeError, match="row 0, column 0: nobody in the fit gave the answer 6"):
        Result("project_answers", fit.handle, survey(np.full((1, 3), 6)), 0)
    close(Result("project_answers", fit.handle, survey(np.full((1, 3), 6)), 1)[103], [0, 0])


def test_joint_ca_gives_the_published_share(read):
    codes = read("reference/wg93.csv")[list("ABCD")].to_numpy()
    close(Result("jca", survey(codes), None)[403], 0.857, 5e-4)


def test_joint_ca_has_the_squared_cosines_of_the_python_package():
    codes = answers(2000, 7)
    fit, expected = Result("jca", survey(codes), None), chimap.jca(codes)
    close(fit[207], expected.columns.cos2)
    close(fit[107], expected.rows.cos2)


def test_distances():
    def found(**options):
        return Result("distances", table(T - 1), struct("distance", **options))[500]

    close(found(metric=1, power=0.25), pdist((T - 1) ** 0.25, "braycurtis"))
    close(
        found(metric=1, power=-1, of_columns=1, square=1), squareform(pdist(T.T > 1, "braycurtis"))
    )
    close(found(), pdist(reference.ca(T - 1).rows.principal))
    close(found(method=1), pdist(reference.ca(T - 1, gamma=0).rows.principal))


def test_draws_follow_the_seed_and_not_the_threads():
    def drawn(seed, threads):
        options = struct("resampling", seed=seed, null_model=1, n_axes=1)
        return Result(
            "permutation_test",
            table(counts(9, 8)),
            options,
            execution=struct("execution", threads=threads),
        )

    test = drawn(0, 1)
    close(test[600][0], reference.chi2_test(counts(9, 8), "uniform")[0])
    assert test[602].shape == (9999, 2)
    assert np.array_equal(test[602], drawn(0, 3)[602])
    assert abs(np.corrcoef(test[602][:, 0], drawn(1, 1)[602][:, 0])[0, 1]) < 0.04


def test_a_tolerance():
    cells = counts(600, 300)
    exact, loose = (
        Result("ca", table(cells), struct("options with tolerance", n_axes=8, solver=3, **own))
        for own in ({}, {"tolerance": 1e-2})
    )
    expected = reference.ca(cells, 8).singular_values
    close(exact[2], expected, 1e-11)
    assert 1e-10 < np.abs(loose[2] - expected).max() < 1e-2
    with pytest.raises(RuntimeError, match="the tolerance must be from"):
        Result("ca", table(cells), struct("options with tolerance", tolerance=np.nan))


def test_the_bootstrap():
    result = Result("bootstrap", table(10 * T), None, struct("resampling", draws=50))
    same_fit(result, reference.ca(T))
    close(result[209][1], np.cov(result[208][:, 1].T))


@pytest.mark.parametrize("both", [False, True])
def test_the_hosts_lapack_is_used_and_is_not_needed(both):
    cells, calls, members = counts(180, 60), [], {}

    def counted(name, real, *arguments):
        calls.append(name)
        real(*arguments)

    for name, address in _lapack._addresses().items():
        kind = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(_lapack._SIGNATURES[name]))
        members[name] = kind(partial(counted, name, kind(address)))
    addresses = {name: ctypes.cast(own, ctypes.c_void_p).value for name, own in members.items()}
    expected = np.sort(svds(reference.residuals(cells), 5, return_singular_vectors=False))[::-1]
    options = struct("options", solver=1, n_axes=5)
    addresses["dsyevd"] = addresses["dgesdd"] if both else None
    for how in (None, struct("execution", **addresses)):
        assert calls == []
        close(Result("ca", table(cells), options, execution=how)[2], expected)
    assert calls == ["dgesdd"] * 2  # The first call asks for the size of its workspace.


@pytest.mark.parametrize(
    ("given", "options"),
    [
        ({}, {}),
        ({"segments": 11, "rescalings": -1}, {"segments": 11, "rescalings": 0}),
        ({"rescalings": 2, "shortest": 3.0, "downweight": 1}, {"rescalings": 2, "shortest": 3}),
    ],
)
def test_detrended_ca(given, options):
    cells = transect(30, 40)
    result = Result("dca", table(sp.csc_array(cells)), struct("dca", **given))
    weighted = reference.downweight(cells) if "downweight" in given else cells
    expected = reference.dca(weighted, **options)
    names = "row_scores column_scores origin lengths eigenvalues additive_inertias decorana_values"
    for field, name in enumerate(names.split(), 700):
        close(result[field], getattr(expected, name), 1e-7)
    close(result[707], weighted.sum(axis=0) / cells.sum(axis=0))
    close([result[1], result[4]], [4, expected.total_inertia])
    close(Result("project_rows", result.handle, table(cells))[700], expected.row_scores, 1e-7)


def test_fitted_variables():
    rows, drawn = reference.ca(counts(12, 5), 2).rows, orders(19, 12)
    scores, z, f = np.ascontiguousarray(rows.standard), np.arange(12.0) ** 2, np.arange(12) % 3
    sites = struct("map", rows=12, n_axes=2, scores=scores, weights=rows.masses)
    own = struct("variables", rows=12, count=2, values=np.array([z, f]), levels=np.array([0, 3]))
    result = Result("fit_variables", sites, own, struct("resampling", draws=19, permutations=drawn))
    for k, (values, field) in enumerate([(z, 800), (f.astype(str), 801)]):
        r2, place = reference.fit_variable(scores, rows.masses, values)
        draws = [reference.fit_variable(scores, rows.masses, values[order])[0] for order in drawn]
        close([result[600][k], result[601][k]], [r2, (1 + sum(np.array(draws) >= r2)) / 20])
        close(result[field][0] if field == 800 else result[field], place)
    assert (result[606] >= result[601]).all()
    assert np.isnan(Result("fit_variables", sites, own, struct("resampling", draws=-1))[601]).all()
