"""The same labelled data gives the same answer from every container, in every public function."""

import datetime
import decimal

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import chimap
from checks import close
from chimap import InputError, estimators, plot, recode, reference
from containers import FRAMES, TABLES, VARIABLES, attempt
from memory import MB, memory_below
from tables import answers, counts, labelled

N = 24
COUNTS = labelled(5 * counts(N, 5, mean=9) + 6)
_rng = np.random.default_rng(3)
ORDER = _rng.permutation(N)
NUMBERS = pd.DataFrame(_rng.integers(1, 8, (N, 3)) + 0.5, COUNTS.index, ["depth", "heat", "salt"])
ANSWERS = pd.DataFrame(answers(N, 4, levels=3), COUNTS.index, list("pqrs")).assign(
    p=lambda own: pd.Categorical.from_codes(own.p, ["low", "mid", "high"], ordered=True),
    q=lambda own: own.q.map("level {}".format).mask(own.index == "r3"),
    r=lambda own: own.r > 0,
)
SITES = pd.concat([ANSWERS[["p", "r"]], NUMBERS[["depth"]]], axis=1)
RANKS = pd.DataFrame(_rng.permuted([[1, 2, 3]] * N, axis=1), COUNTS.index, list("uvw"))
WINNERS = RANKS.map(lambda rank: "AB"[rank % 2])
APART = chimap.distances(COUNTS, "braycurtis", square=True).to_frame()

CA, MCA = chimap.ca(COUNTS), chimap.mca(ANSWERS)
CCA = chimap.cca(COUNTS, SITES)
PARTIAL = chimap.cca(COUNTS, SITES[["p"]], covariates=NUMBERS)
DCA = chimap.dca(COUNTS, downweight=True)
FORMULA = chimap.cca(COUNTS, SITES, formula="p * log(depth) + Condition(r)")
DRAWS = {"n_resamples": 19, "rng": 1}


def of_points(points):
    return points.labels, points.principal


def of_fit(fit):
    return *of_points(fit.rows), *of_points(fit.columns), fit.total_inertia


def of_table(table):
    return table.row_labels, table.column_labels, np.asarray(table)


def of_cca(fit):
    return fit.predictor_labels, fit.biplot, *of_fit(fit.constrained)


def of_variables(fitted):
    return fitted.names, fitted.r2, fitted.pvalue, fitted.centroid_labels, fitted.centroids


def of_description(described):
    order = sorted(range(len(described.labels)), key=lambda k: str(described.labels[k]))
    return tuple(described.labels[k] for k in order), described.test_value[order]


def selected(table, candidates):
    return of_cca(chimap.select_predictors(table, candidates, alpha=1, **DRAWS).fit)


def fractions(table, first):
    sets = {"first": first, "second": NUMBERS.salt}
    return [list(chimap.partition_variation(table, sets, **DRAWS).fractions.values())]


def of_picture(ax):
    dots = [np.asarray(own.get_offsets(), float) for own in ax.collections]
    cells = [np.asarray(own.get_array()) for own in ax.images]
    bars = [own.get_width() for own in ax.patches if hasattr(own, "get_width")]
    return *dots, *cells, bars, tuple(own.get_text() for own in ax.get_yticklabels())


OF_A_TABLE = {
    "Table": lambda x: of_table(chimap.Table(x)),
    "ca": lambda x: of_fit(chimap.ca(x, subset_columns=list("dab"))),
    "ca_raw": lambda x: of_fit(chimap.ca_raw(x)),
    "ca_freeman_tukey": lambda x: of_fit(chimap.ca_freeman_tukey(x)),
    "lra": lambda x: of_fit(chimap.lra(x)),
    "nsca": lambda x: of_fit(chimap.nsca(x)),
    "ca_batch": lambda x: [chimap.ca_batch([x, x]).row_principal],
    "transition": lambda x: of_fit(chimap.transition(x, 3)[1]),
    "cca": lambda x: of_cca(chimap.cca(x, SITES.iloc[ORDER])),
    "dca": lambda x: [(fit := chimap.dca(x)).row_labels, fit.column_labels, fit.row_scores],
    "select_predictors": lambda x: selected(x, SITES.iloc[ORDER]),
    "partition_variation": lambda x: fractions(x, SITES.iloc[ORDER]),
    "recode.downweight": lambda x: of_table(recode.downweight(x, 1)),
    "profiles": lambda x: of_table(chimap.profiles(x)),
    "expected": lambda x: of_table(chimap.expected(x)),
    "residuals": lambda x: of_table(chimap.residuals(x)),
    "residual_operator": lambda x: [chimap.residual_operator(x) @ np.eye(5)],
    "distances": lambda x: of_table(chimap.distances(x, square=True)),
    "distance_contributions": lambda x: [chimap.distance_contributions(x)],
    "chi2_test": lambda x: list(chimap.chi2_test(x)),
    "permutation_test": lambda x: [chimap.permutation_test(x, **DRAWS).null_distribution],
    "bootstrap": lambda x: [chimap.bootstrap(x, **DRAWS).rows.replicates],
    "specificities": lambda x: of_description(chimap.specificities(x, ANSWERS.p.iloc[ORDER])),
    "mfa, counts": lambda x: of_fit(
        chimap.mfa({"s": SITES.iloc[ORDER], "t": x}, kinds={"t": "counts"})
    ),
    "ca, supplementary": lambda x: of_points(
        chimap.ca(x, supplementary_rows="r2", supplementary_numbers="b").supplementary_numbers
    ),
    "recode.join": lambda x: of_table(recode.join(x, NUMBERS.iloc[ORDER])),
    "plot.heatmap": lambda x: of_picture(plot.heatmap(x, ordered=True)),
    "plot.margins": lambda x: of_picture(plot.margins(x)),
    "plot.distance_contributions": lambda x: of_picture(plot.distance_contributions(x)),
    "estimators.CA": lambda x: [estimators.CA().fit(x).transform(x)],
    "estimators.CCA": lambda x: [estimators.CCA().fit(x, SITES).transform(x)],
}
#: These get the table with its columns, or its rows, in another order than the fit had.
OF_NEW_ROWS = {
    "Ordination.project_rows": lambda x: of_points(CA.project_rows(x)),
    "Detrended.project_rows": lambda x: [DCA.project_rows(x)],
    "downweight, apply": lambda x: of_table(recode.downweight(COUNTS, 1).apply(x)),
    "Constrained.predict": lambda x: [PARTIAL.predict(table=x, covariates=NUMBERS.iloc[ORDER])],
}
OF_NEW_COLUMNS = {
    "Ordination.project_columns": lambda x: of_points(CA.project_columns(x)),
    "MultipleOrdination.project_columns": lambda x: of_points(MCA.project_columns(x)),
    "recode.join, second": lambda x: of_table(recode.join(NUMBERS, x)),
}


def applied(recoder, frame, *arguments):
    return frame, lambda x: (
        *of_table(recoder(x, *arguments)),
        *of_table(recoder(frame, *arguments).apply(x)),
    )


OF_VARIABLES = {
    "mca": (ANSWERS, lambda x: of_fit(chimap.mca(x, exclude=("p", "mid")))),
    "jca": (ANSWERS, lambda x: of_fit(chimap.jca(x, 1))),
    "class_mca": (ANSWERS, lambda x: of_fit(chimap.class_mca(x, slice(12)))),
    "famd": (SITES, lambda x: of_fit(chimap.famd(x, supplementary_rows="r2"))),
    "MixedOrdination.project_rows": (
        SITES,
        lambda x: of_points(chimap.famd(SITES).project_rows(x)),
    ),
    "mca, supplementary": (
        ANSWERS.assign(s=ANSWERS.s + 1),
        lambda x: of_points(chimap.mca(x, supplementary="r", weights="s").supplementary_categories),
    ),
    "bootstrap, fit": (
        ANSWERS,
        lambda x: [chimap.bootstrap(x, fit=MCA, **DRAWS).columns.replicates],
    ),
    "MultipleOrdination.project_rows": (ANSWERS, lambda x: of_points(MCA.project_rows(x))),
    "Constrained.predict, predictors": (SITES, lambda x: [CCA.predict(x)]),
    "Constrained.predict_profiles": (SITES, lambda x: of_table(CCA.predict_profiles(x))),
    "predict, formula": (SITES, lambda x: [FORMULA.predict(x)]),
    "recode.burt": (ANSWERS, lambda x: of_table(recode.burt(x))),
    "recode.indicator": applied(recode.indicator, ANSWERS),
    "recode.crisp": applied(recode.crisp, NUMBERS),
    "recode.fuzzy": applied(recode.fuzzy, NUMBERS),
    "recode.double_ranks": applied(recode.double_ranks, NUMBERS),
    "recode.double_ratings": applied(recode.double_ratings, NUMBERS, 0, 9),
    "recode.double_standardized": applied(recode.double_standardized, NUMBERS),
    "recode.double_rankings": applied(recode.double_rankings, RANKS),
    "recode.paired_comparisons": applied(recode.paired_comparisons, WINNERS, ["AB"] * 3),
}
WEIGHTS, BLOCKS = NUMBERS[["heat"]], ANSWERS[["s"]]
#: These get the variables with their rows in another order than the table has.
OF_MATCHED = {
    "cca, predictors": (SITES, lambda x: of_cca(chimap.cca(COUNTS, x))),
    "cca, covariates": (NUMBERS, lambda x: of_cca(chimap.cca(COUNTS, SITES[["p"]], covariates=x))),
    "cca, formula": (SITES, lambda x: of_cca(chimap.cca(COUNTS, x, formula="p:depth + ."))),
    "cca, covariates by name": (SITES, lambda x: of_cca(chimap.cca(COUNTS, x, covariates="p"))),
    "fit_variables": (ANSWERS, lambda x: of_variables(chimap.fit_variables(DCA, x, **DRAWS))),
    "select_predictors, candidates": (SITES, lambda x: selected(COUNTS, x)),
    "partition_variation, sets": (SITES, lambda x: fractions(COUNTS, x)),
    "mfa": (SITES, lambda x: of_fit(chimap.mfa({"n": NUMBERS, "s": x}))),
    "describe_axes": (SITES, lambda x: of_description(chimap.describe_axes(CA, x))),
    "describe_groups": (
        SITES,
        lambda x: of_description(chimap.describe_groups(chimap.cluster(CA), x)),
    ),
    "describe_groups, groups": (BLOCKS, lambda x: of_description(chimap.describe_groups(x, SITES))),
    "group_ellipses": (BLOCKS, lambda x: [chimap.group_ellipses(CA, x).radii]),
    "plot.detrended": (BLOCKS, lambda x: of_picture(plot.detrended(DCA, groups=x))),
    "anova": (BLOCKS, lambda x: [chimap.anova(CCA, strata=x, **DRAWS).null_distribution]),
    "predict, covariates": (NUMBERS, lambda x: [PARTIAL.predict(SITES, covariates=x)]),
    "mca, weights": (WEIGHTS, lambda x: of_fit(chimap.mca(ANSWERS, weights=x))),
    "jca, weights": (WEIGHTS, lambda x: of_fit(chimap.jca(ANSWERS, 1, weights=x))),
    "project_categories": (ANSWERS, lambda x: of_points(MCA.project_categories(x))),
    "correlations": (NUMBERS, lambda x: of_table(MCA.correlations(x))),
    "recode.crosstab": (SITES[["p"]], lambda x: of_table(recode.crosstab(BLOCKS, x))),
    "crosstab, weights": (WEIGHTS, lambda x: of_table(recode.crosstab(BLOCKS, ANSWERS.p, x))),
    "burt, weights": (WEIGHTS, lambda x: of_table(recode.burt(ANSWERS, x))),
    "plot.ordination": (BLOCKS, lambda x: of_picture(plot.ordination(CA, groups=x))),
    "plot.triplot": (BLOCKS, lambda x: of_picture(plot.triplot(CCA, groups=x))),
}
#: They take a result, a path or nothing; `animate_coding` hands its data to `recode.fuzzy`.
#: `orderings` has no labels to match with.
WITHOUT_DATA = """load read_table plot.scree plot.contributions plot.null_distribution
    plot.animate_transition plot.animate_coding orderings plot.fitted_variables plot.selection
    plot.venn cluster plot.clusters plot.dendrogram plot.description plot.partial_rows
    read_variables plot.questions"""
LABELS_AS_A_COLUMN = ["polars", "arrow", "arrow in pieces", "arrow with a stored index"]
LABELS_AS_A_COLUMN += ["record batch"]


def agree(actual, expected):
    for own, theirs in zip(actual, expected, strict=True):
        if isinstance(theirs, tuple):
            assert own == theirs
        else:
            close(own, theirs)


def test_every_public_function_is_tried():
    tried = {*OF_A_TABLE, *OF_VARIABLES, *OF_MATCHED, "recode.similarity"}
    tried |= {"estimators.MCA", "estimators.FAMD", "estimators.MFA"}
    modules = {"": chimap, "recode.": recode, "plot.": plot, "estimators.": estimators}
    public = {
        prefix + name
        for prefix, module in modules.items()
        for name in module.__all__
        if callable(getattr(module, name)) and (name.islower() or module is estimators)
    }
    assert public - tried == set(WITHOUT_DATA.split())


def test_the_answers_from_pandas_are_right():
    close(CA.inertias, reference.ca(COUNTS).inertias)
    design = pd.get_dummies(SITES, drop_first=True).astype(float)
    close(CCA.constrained.inertias, reference.cca(COUNTS, design).constrained.inertias)
    close(MCA.inertias, reference.mca(ANSWERS.astype(object).map(str))[1])


@pytest.mark.parametrize("container", TABLES)
@pytest.mark.parametrize("name", OF_A_TABLE)
def test_a_table_gives_the_same_answer_or_a_refusal(name, container):
    call, table = OF_A_TABLE[name], TABLES[container](COUNTS)
    if name.startswith("estimators") and container in LABELS_AS_A_COLUMN:
        with pytest.raises(InputError, match=r"holds the row labels; .* chimap\.Table"):
            call(table)
    elif name == "ca_batch" and container == "pandas sparse":
        agree(call(table.sparse.to_dense()), call(COUNTS))
    else:
        agree(call(table), call(COUNTS))


@pytest.mark.parametrize("container", TABLES)
@pytest.mark.parametrize("name", [*OF_NEW_ROWS, *OF_NEW_COLUMNS])
def test_new_points_are_matched_by_label(name, container):
    call = (OF_NEW_ROWS | OF_NEW_COLUMNS)[name]
    shuffled = COUNTS[list("cedab")] if name in OF_NEW_ROWS else COUNTS.iloc[ORDER]
    agree(call(TABLES[container](shuffled)), call(COUNTS))


@pytest.mark.parametrize("container", TABLES)
def test_distances_give_the_same_similarities(container):
    agree(of_table(recode.similarity(TABLES[container](APART))), of_table(chimap.Table(1 - APART)))


@pytest.mark.parametrize("container", VARIABLES)
@pytest.mark.parametrize("name", [*OF_VARIABLES, *OF_MATCHED])
def test_variables_give_the_same_answer(name, container):
    frame, call = (OF_VARIABLES | OF_MATCHED)[name]
    given = frame.iloc[ORDER] if name in OF_MATCHED else frame
    agree(call(VARIABLES[container](given)), call(frame))


@pytest.mark.parametrize("container", FRAMES)
@pytest.mark.parametrize("name", ["FAMD", "MFA"])
def test_an_estimator_of_mixed_data_agrees_or_names_the_labels(container, name):
    model = getattr(estimators, name)()
    scores, said = attempt(model.fit_transform, FRAMES[container](SITES))
    if container in LABELS_AS_A_COLUMN:
        assert f"has {N} different answers from {N} respondents" in said
    else:
        assert not said
        close(scores, model.fit(SITES).transform(SITES))


@pytest.mark.parametrize("container", FRAMES)
def test_an_estimator_of_answers_agrees_or_names_the_labels(container):
    scores, said = attempt(estimators.MCA().fit_transform, FRAMES[container](ANSWERS))
    if container in LABELS_AS_A_COLUMN:
        assert f"has {N} different answers from {N} respondents" in said
    else:
        assert not said
        close(scores, MCA.rows.principal[:, :2])


@pytest.mark.parametrize("name", OF_A_TABLE)
def test_a_dask_backed_xarray_is_read_in_chunks_or_gathered_with_a_warning(name):
    call, table = OF_A_TABLE[name], xr.DataArray(COUNTS).chunk(7)
    if name in ("ca", "ca_raw", "nsca", "ca_freeman_tukey"):
        agree(call(table), call(COUNTS))
    elif name == "lra":
        with pytest.raises(InputError, match="log-ratio analysis cannot work on a table in chunks"):
            call(table)
    else:
        with pytest.warns(chimap.ChimapWarning, match="gathered from Dask's chunks"):
            agree(call(table), call(COUNTS))


@pytest.mark.parametrize(
    "lazy",
    [
        FRAMES["dataset"](NUMBERS).chunk(7),
        {"depth": xr.DataArray(NUMBERS.depth).chunk(7)},
        {"depth": da.arange(N)},
        [da.arange(2)] * N,
    ],
    ids=["dataset", "data array", "dict", "list"],
)
def test_variables_in_chunks_are_not_gathered_silently(lazy):
    with pytest.warns(chimap.ChimapWarning, match="gathered from Dask's chunks"):
        chimap.cca(COUNTS, lazy)


def test_variables_in_chunks_are_not_gathered_beyond_memory():
    lazy = {"depth": da.ones(2**45, chunks=2**40)}
    with memory_below(40 * MB), pytest.raises(InputError, match="gathering this Array needs"):
        chimap.cca(COUNTS, lazy)


# Masks


class OnDisk:
    """Gives a masked array when it is converted, as a variable of a netCDF file does."""

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


MASKED = np.ma.masked_equal(np.where(np.arange(5 * N).reshape(N, 5) == 7, 999, COUNTS), 999)
WRAPPERS = {
    "itself": lambda cells: cells,
    "integers": lambda cells: cells.astype(int),
    "objects": lambda cells: cells.astype(object),
    "list of rows": list,
    "nested lists": lambda cells: [list(row) for row in cells],
    "__array__": OnDisk,
    "list of those": lambda cells: list(map(OnDisk, cells)),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize(
    "call",
    [
        *(chimap.ca, chimap.chi2_test, chimap.distances, CA.project_rows, recode.fuzzy),
        *(estimators.CA().fit, lambda x: chimap.ca_batch([x, x]), lambda x: chimap.cca(COUNTS, x)),
    ],
)
def test_a_masked_number_is_refused_however_it_is_wrapped(call, wrapper):
    with pytest.raises(InputError, match=r"missing|NaN"):
        call(WRAPPERS[wrapper](MASKED))


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_a_masked_answer_is_no_answer(wrapper):
    codes = np.ma.masked_equal(np.where(MASKED.mask, 999, answers(N, 5, levels=3)), 999)
    labels = chimap.mca(WRAPPERS[wrapper](codes)).columns.labels
    assert (2, None) in labels
    assert (2, 999) not in labels


def test_a_masked_record_array_can_hold_predictors():
    records = np.ma.array(NUMBERS.to_records(index=False), mask=False)
    agree(of_cca(chimap.cca(COUNTS, records)), of_cca(chimap.cca(COUNTS, NUMBERS)))
    records["heat"][2] = np.ma.masked
    with pytest.raises(InputError, match="'heat' is missing in row 'r2'"):
        chimap.cca(COUNTS, records)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: chimap.anova(CCA, permutations=np.ma.masked_equal([ORDER], 3)), "permutations"),
        (lambda: chimap.ca(COUNTS, subset_rows=np.ma.array(ORDER > 3, mask=ORDER > 9)), "masked"),
        (lambda: recode.similarity(np.ma.masked_equal([0.1, 0.2, 0.3], 0.2)), "distance nan"),
        (lambda: recode.fuzzy(NUMBERS, hinges=np.ma.masked_equal([1, 4, 9], 4)), "finite"),
    ],
)
def test_a_masked_cell_of_an_option_is_not_read(call, message):
    with pytest.raises(InputError, match=message):
        call()


# Types

CODES = [10, 1, 2] * (N // 3)
ENCODED = pa.array(CODES).dictionary_encode()


@pytest.mark.parametrize(
    "column",
    [
        pd.CategoricalIndex(CODES),
        pd.Categorical(CODES),
        pd.Series(ENCODED, dtype=pd.ArrowDtype(ENCODED.type)),
        ENCODED,
        pa.chunked_array([pa.array(own).dictionary_encode() for own in (CODES[:4], CODES[4:])]),
        xr.DataArray(pd.Categorical(CODES)),
    ],
    ids=lambda own: type(own).__name__,
)
def test_codes_with_a_categorical_type_are_categories(column):
    fit = chimap.cca(COUNTS, {"zone": column})
    assert fit.predictor_labels == (("zone", 2), ("zone", 10))
    expected = reference.cca(COUNTS, pd.get_dummies(CODES, drop_first=True).astype(float))
    close(fit.constrained.inertias, expected.constrained.inertias)


@pytest.mark.parametrize("container", FRAMES)
@pytest.mark.parametrize("ordered", [True, False])
def test_categories_keep_their_order(container, ordered):
    levels = ["low", "mid", "high"]
    sites = pd.DataFrame({"z": pd.Categorical(levels[::-1] * 8, levels, ordered)}, COUNTS.index)
    fit = chimap.cca(COUNTS, FRAMES[container](sites))
    assert fit.predictor_labels == (("z", "mid"), ("z", "high"))


DAYS = [datetime.date(2020, 1, 1 + k % 3) for k in range(11)]
SPANS = [datetime.timedelta(hours=k % 3) for k in range(11)]
MOMENTS = [datetime.datetime(2020, 1, 1, k % 3, tzinfo=datetime.timezone.utc) for k in range(11)]


@pytest.mark.parametrize("new", [pl.DataFrame, pa.table, pd.DataFrame, dict])
@pytest.mark.parametrize("fitted", [pl.DataFrame, pa.table, pd.DataFrame, dict])
@pytest.mark.parametrize(
    "cells",
    [
        *(DAYS, SPANS, MOMENTS, CODES[:11], [code > 1 for code in CODES[:11]]),
        [decimal.Decimal(code) / 4 for code in CODES[:11]],
    ],
    ids=lambda own: type(own[0]).__name__,
)
def test_levels_are_the_same_in_any_container_with_or_without_a_gap(cells, fitted, new):
    other = list("aaabab") * 2
    fit = chimap.mca(fitted({"x": [*cells, None], "w": other}))
    close(fit.project_rows(new({"x": cells[:6], "w": other[:6]})).principal, fit.rows.principal[:6])


@pytest.mark.parametrize(
    "column",
    [
        lambda cells: pl.Series(cells),
        lambda cells: pl.Series(cells, dtype=pl.Int128),
        pa.array,
        lambda cells: pd.array(cells, "Int64"),
        list,
    ],
)
def test_large_codes_beside_a_gap_stay_apart(column):
    cells = [2**60, 2**60 + 1, None] * 4
    labels = chimap.mca({"x": column(cells), "w": list("aaabab") * 2}).columns.labels
    assert labels[:3] == (("x", 2**60), ("x", 2**60 + 1), ("x", None))


@pytest.mark.parametrize("container", [pa.table, pl.DataFrame])
def test_integers_too_large_for_a_float_are_rounded(container):
    columns = {"oak": [2**60 + 1, 2**58], "ash": [2**59, 2**60]}
    expected = reference.ca(np.array(list(columns.values()), float))
    close(chimap.ca(container(columns)).total_inertia, expected.total_inertia)


def test_a_repeated_arrow_column_name_is_kept_apart():
    table = pa.table([[1, 2], [3, 9]], names=["oak", "oak"])
    close(chimap.ca(table).total_inertia, reference.ca([[1, 3], [2, 9]]).total_inertia)
    with pytest.raises(InputError, match="more than one question 'oak'"):
        chimap.mca(table)


@pytest.mark.parametrize("name", ["^x$", "*", ""])
def test_a_polars_column_name_is_not_a_pattern(name):
    assert chimap.mca(pl.DataFrame({"w": list("abab"), name: list("aabb")})).questions == (
        "w",
        name,
    )


@pytest.mark.parametrize(
    "container", [lambda own: pa.chunked_array([own]), pa.array, pl.Series, xr.DataArray, pd.Index]
)
@pytest.mark.parametrize("subset", [[True, True, False, True, False], list("abd"), [0, 1, 3]])
def test_a_subset_may_come_in_any_container(container, subset):
    fit = chimap.ca(COUNTS, subset_columns=container(subset))
    assert fit.columns.labels == tuple("abd")


def test_a_list_of_dictionaries_is_read_as_records():
    records = ANSWERS.dropna().to_dict("records")
    expected = reference.mca(ANSWERS.dropna().astype(str))[1]
    fit = chimap.mca([dict(reversed(own.items())) if k else own for k, own in enumerate(records)])
    assert fit.questions == tuple("pqrs")
    close(fit.inertias, expected)


class OnAnotherDevice:
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("copy it to the host first")


@pytest.mark.parametrize(
    ("call", "data", "message"),
    [
        (chimap.ca, COUNTS.to_dict("records"), "list of dictionaries; make a data frame"),
        (chimap.ca, COUNTS.to_dict("list"), "a dictionary; make a data frame"),
        (chimap.ca, COUNTS.to_records(), "a record array; make a data frame"),
        (chimap.ca, OnAnotherDevice(), "OnAnotherDevice does not give an array .*the host first"),
        (chimap.mca, OnAnotherDevice(), "does not give an array"),
        (chimap.ca, xr.Dataset({"n": xr.DataArray(COUNTS)}), "'n' has .*pass a 2-D one alone"),
        (chimap.ca, xr.DataArray(COUNTS.astype(object).assign(b="x")), "row 'r0', column 'b'"),
        (chimap.ca, pl.DataFrame({"a": [1, 2], "b": [[1], [2]]}), "column 'b': the cell is"),
        (chimap.mca, pl.DataFrame({"a": [1, 2], "b": [[1], [2]]}), "'b' has a cell that cannot"),
        (chimap.mca, pa.table({"a": [1, 2], "b": [{"x": 1}] * 2}), "'b' has a cell that cannot"),
        (estimators.CA().fit, COUNTS.assign(b="x"), "row 'r0', column 'b': the cell is text"),
        (estimators.CA().fit, [[1, 2]], "1 sample"),
        (estimators.MCA().fit, [1, 2], "Expected 2D array"),
    ],
)
def test_a_refusal_is_chimaps_own_and_names_the_cause(call, data, message):
    with pytest.raises(InputError, match=message):
        call(data)
