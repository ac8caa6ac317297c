import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import assume, given
from hypothesis import strategies as st

import chimap
from checks import close, close_up_to_sign, same_fit, same_space
from chimap import InputError, reference
from containers import attempt
from memory import far_below_dense
from strategies import byte_matrices, effort, small_surveys, ways, weighted
from tables import SOLVERS, STORAGES, answers, counts, labelled, sparse_counts

N = 40
COUNTS = labelled(counts(N, 6))
NUMBERS = pd.DataFrame(np.random.default_rng(0).normal(size=(N, 3)), COUNTS.index, list("xyz"))
ANSWERS = pd.DataFrame(answers(N, 2), COUNTS.index, list("pq")).map("level {}".format)
MIXED = pd.concat([ANSWERS.p, NUMBERS, ANSWERS.q], axis=1)
GROUPS = {"numbers": NUMBERS, "answers": ANSWERS, "counts": COUNTS}
KINDS = {"counts": "counts"}
PLAIN = [{"numbers": NUMBERS}, {"categories": ANSWERS}, {"counts": COUNTS}]


def as_frame(numbers, codes):
    questions = {f"q{k}": pd.Categorical(own) for k, own in enumerate(codes.T)}
    return pd.DataFrame({f"x{k}": own for k, own in enumerate(numbers.T)} | questions)


@st.composite
def mixtures(draw):
    """Numbers and answers that all vary, and perhaps weights."""
    codes, weights = draw(weighted(small_surveys))
    numbers = draw(byte_matrices(len(codes), draw(st.integers(1, 4)))) + np.eye(len(codes), 1) / 2
    codes = codes[:, np.ptp(codes, axis=0) > 0]
    assume(codes.size)
    return numbers, codes, weights


def test_famd_of_the_wines_is_factominers(read):
    fit = chimap.famd(read("reference/wine.csv").iloc[:, [0, 1, 21, 28, 27, 24, 29, 30]])
    close(fit.inertias[:3], [5.073654, 1.809883, 1.456915], 1e-7)
    close_up_to_sign(fit.rows["1VAU"].principal[None, :2], [[-5.789, 2.883]], 1e-4)


def test_mfa_is_factominers(read):
    deaths, wine = read("reference/mortality.csv"), read("reference/wine.csv")
    fit = chimap.mfa({1979: deaths.iloc[:, :9], 2006: deaths.iloc[:, 9:]}, kinds="counts")
    close(fit.inertias[:3], [1.7900175, 0.9994867, 0.2615369], 5e-8)
    groups = dict(enumerate(np.split(wine.columns.to_numpy(), [2, 7, 10, 20, 29])))
    close(chimap.mfa(groups, data=wine).inertias[:3], [4.48144344, 2.30884946, 1.15340071], 2e-9)


@effort(0.5)
@given(mixtures(), ways)
def test_famd_is_the_references_and_an_inertia_is_the_sum_of_r2(mixture, way):
    numbers, codes, weights = mixture
    with way.active() as how:
        fit, _ = attempt(chimap.famd, frame := as_frame(numbers, codes), weights=weights, **how)
    same_fit(fit, reference.famd(numbers, codes, weights=1.0 if weights is None else weights))
    close(fit.r2.sum(axis=0), fit.inertias)
    close(fit.total_inertia, len(fit.columns) - codes.shape[1])
    placed = fit.project_rows(frame[frame.columns[::-1]])
    close(placed.principal, fit.rows.principal, 1e-7)
    close(placed.distances, fit.rows.distances)


@effort(0.5)
@given(mixtures())
def test_famd_of_factors_alone_is_q_times_mca(mixture):
    _, codes, weights = mixture
    frame = as_frame(np.empty((len(codes), 0)), codes)
    fit, plain = (attempt(own, frame, weights=weights)[0] for own in (chimap.famd, chimap.mca))
    close(fit.inertias, codes.shape[1] * plain.inertias)
    same_space(fit.columns.principal, plain.columns.principal)
    assert fit.columns.labels == plain.columns.labels


def test_numbers_are_at_their_correlations_and_categories_at_their_members():
    fit = chimap.famd(MIXED)
    scores = pd.DataFrame(fit.rows.principal, MIXED.index)
    assert fit.variables == tuple("xyzpq")
    close(fit.columns["y"].principal, scores.corrwith(MIXED.y))
    close(fit.centroids, np.vstack([scores.groupby(MIXED[name]).mean() for name in "pq"]))
    close(chimap.famd(NUMBERS).inertias, np.linalg.eigvalsh(NUMBERS.corr())[::-1])


@pytest.mark.parametrize(("factor", "offset"), [(1e-200, 0), (1e200, 0), (1, 2**40), (-3, 7)])
def test_the_unit_of_a_number_does_not_matter(factor, offset):
    whole = MIXED.assign(x=np.arange(N) % 7.0)
    fit = chimap.famd(changed := whole.assign(x=whole.x * factor + offset))
    same_space(fit.rows.principal, chimap.famd(whole).rows.principal, 1e-12)
    close(fit.project_rows(changed).principal, fit.rows.principal, 1e-4 if offset > 9 else 1e-12)


@effort(0.4)
@given(mixtures(), ways, st.booleans(), st.data())
def test_mfa_is_the_references_and_partial_points_average_to_the_row(mixture, way, counted, data):
    numbers, codes, weights = mixture
    groups = {"both": as_frame(numbers[:, :1], codes[:, :1]), "n": numbers, "c": codes}
    plain = [
        {"numbers": numbers[:, :1], "categories": codes[:, :1]},
        {"numbers": numbers},
        {"categories": codes},
    ]
    kinds = {"c": "categories"}
    for name in ("t", "u") if counted else ():
        table = 1 + data.draw(byte_matrices(len(codes), 3)) % 7
        assume(reference.ca(table).n_axes)
        groups[name], kinds[name], weights = way.store(table), "counts", None
        plain.append({"counts": table})
    with way.active() as how:
        fit, _ = attempt(chimap.mfa, groups, kinds=kinds, weights=weights, **how)
    expected, partial = reference.mfa(plain, weights=1.0 if weights is None else weights)
    same_fit(fit, expected)
    close(fit.partial_rows.mean(axis=0), fit.rows.principal, 1e-7)
    same_space(np.vstack(fit.partial_rows), np.vstack(partial))
    close(fit.group_inertias.sum(axis=0), fit.inertias)
    assert fit.group_inertias.max() <= 1 + 1e-9 <= fit.inertias[0] + 2e-9
    placed = fit.project_rows(groups)
    close(placed.principal, fit.rows.principal, 1e-7)
    close(placed.distances, fit.rows.distances, 1e-7)


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("solver", SOLVERS)
def test_one_group_of_counts_is_ca_over_its_first_inertia(storage, solver):
    table = counts(60, 90)
    fit, plain = (
        chimap.mfa({"t": STORAGES[storage](table)}, 3, kinds="counts", solver=solver),
        reference.ca(table, 3),
    )
    close(fit.rows.principal, plain.rows.principal / plain.singular_values[0], 1e-7)
    close(fit.columns.principal, plain.columns.principal, 1e-7)


def test_sparse_counts_stay_sparse():
    first, second = (sparse_counts(20_000, 30_000, 20, seed) for seed in (0, 1))
    with far_below_dense(20_000, 30_000):
        fit = chimap.mfa({"a": first, "b": second}, 3, kinds="counts")
        placed = fit.project_rows({"a": first[:9], "b": second[:9]})
    close(placed.principal, fit.rows.principal[:9], 1e-7)
    assert fit.columns.labels[30_000] == ("b", 0)


def test_groups_are_matched_by_label_and_new_rows_come_in_any_form():
    fit = chimap.mfa(GROUPS, kinds=KINDS)
    same_fit(fit, reference.mfa(PLAIN)[0])
    shuffled = GROUPS | {"answers": ANSWERS[::-1], "counts": COUNTS.sample(frac=1, random_state=0)}
    close(chimap.mfa(shuffled, kinds=KINDS).rows.principal, fit.rows.principal)
    whole = pd.concat(GROUPS.values(), axis=1)
    names = {name: list(own) for name, own in GROUPS.items()}
    close(chimap.mfa(names, data=whole, kinds=KINDS).rows.principal, fit.rows.principal)
    close(fit.project_rows(shuffled).principal, fit.rows.principal)
    one = {name: own.iloc[3] for name, own in GROUPS.items()}
    for row in (whole.iloc[[3], ::-1], whole.iloc[3], whole.iloc[3].to_dict(), one):
        close(fit.project_rows(row).principal, fit.rows.principal[[3]])


def test_a_new_row_is_coded_by_the_fit_and_not_by_its_own_batch():
    fit = chimap.famd(MIXED)
    close(fit.project_rows(MIXED[5:7]).principal, fit.rows.principal[5:7])
    strange = MIXED[:1].assign(p="other")
    with pytest.raises(InputError, match="variable 'p', row 'r0': 'other' is not a known level"):
        fit.project_rows(strange)
    shares = ANSWERS.p.value_counts(normalize=True)
    each = fit.project_rows(MIXED.iloc[[0] * len(shares)].assign(p=shares.index)).principal
    close(fit.project_rows(strange, unknown="ignore").principal[0], shares.to_numpy() @ each)


def test_missing_values_follow_the_stated_rule():
    holed = MIXED.assign(x=MIXED.x.mask(MIXED.index == "r2"), p=MIXED.p.mask(MIXED.index == "r4"))
    with pytest.raises(InputError, match=r"variable 'x', row 'r2': the value is missing.*\"mean\""):
        chimap.famd(holed)
    with pytest.raises(InputError, match="variable 'p' is missing in row 'r4'"):
        chimap.famd(holed, missing="raise")
    fit, filled = chimap.famd(holed, missing="mean"), holed.fillna({"x": holed.x.mean(), "p": "z"})
    same_fit(fit, reference.famd(filled[list("xyz")], filled[list("pq")]))
    assert ("p", None) in fit.columns
    close(fit.project_rows(holed).principal, fit.rows.principal)


def test_empty_rows_and_columns_of_counts_are_left_out():
    table = np.insert(np.insert(counts(9, 4), 2, 0, axis=0), 1, 0, axis=1)
    numbers = np.insert(NUMBERS[:9].to_numpy(), 2, np.nan, axis=0)
    fit, said = attempt(chimap.mfa, {"t": table, "n": numbers}, kinds={"t": "counts"})
    assert "row 2 and column ('t', 1) are empty" in said
    close(
        fit.inertias,
        reference.mfa([{"counts": counts(9, 4)}, {"numbers": NUMBERS[:9]}])[0].inertias,
    )
    assert np.isnan(fit.partial_rows[:, 2]).all()
    placed, said = attempt(
        fit.project_rows, {"t": table[:3] + np.eye(5)[1], "n": np.nan_to_num(numbers[:3])}
    )
    close(placed.principal, fit.rows.principal[:3])
    assert "were left out" in said


def test_frames_and_summaries_have_the_groups_and_the_variables():
    fit = chimap.mfa(GROUPS, 2, kinds=KINDS)
    partial = fit.to_frame(of="partial_rows")
    close(partial[partial.group == "answers"].loc["r7", "principal_2"], fit.partial_rows[1, 7, 1])
    close(fit.to_frame(of="groups").weight["counts"], 1 / reference.ca(COUNTS).inertias[0])
    assert fit.to_frame("polars", of="variables")["label"].to_list() == list("xyzpq")
    assert "40 rows, 3 groups, 3 numbers, 2 categorical variables, 6 count columns" in fit.summary()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: chimap.famd(MIXED.assign(y=0.1)), "variable 'y': it is constant"),
        (lambda: chimap.famd(MIXED.assign(q="same")), "variable 'q': it is constant"),
        (lambda: chimap.famd(MIXED.assign(y=np.inf)), "variable 'y', row 'r0': .* infinite"),
        (lambda: chimap.famd(MIXED[:1]), "constant"),
        (lambda: chimap.famd(MIXED, weights=np.zeros(N)), "mass of 0"),
        (lambda: chimap.famd(MIXED, missing="drop"), "missing must be"),
        (
            lambda: chimap.famd(MIXED).project_columns(NUMBERS),
            "mixed data cannot place new columns",
        ),
        (lambda: chimap.famd(MIXED).reconstruct(), "mixed data cannot be undone"),
        (lambda: chimap.famd(MIXED).project_rows(MIXED.assign(x="a")), "'x' must hold numbers"),
        (lambda: chimap.famd(MIXED).project_rows(NUMBERS), "lack the variable 'p'"),
        (lambda: chimap.mfa({"a": ["x", "y"]}), "seems to name columns"),
        (lambda: chimap.mfa([NUMBERS]), "must be a dictionary"),
        (
            lambda: chimap.mfa({"a": NUMBERS, "b": ANSWERS[1:]}),
            "group 'b' has 39 rows, but group 'a' has 40",
        ),
        (
            lambda: chimap.mfa({"a": NUMBERS[1:], "b": ANSWERS}),
            "group 'b' has 40 rows, but group 'a' has 39",
        ),
        (
            lambda: chimap.mfa({"a": NUMBERS, "b": ANSWERS.rename({"r3": "s"})}),
            "group 'b' has no row labelled 'r3'",
        ),
        (
            lambda: chimap.mfa({"a": NUMBERS, "b": NUMBERS.assign(z=1)}),
            "group 'b', variable 'z': it is constant",
        ),
        (
            lambda: chimap.mfa(GROUPS, kinds="numbers"),
            "group 'answers': variable 'p' must hold numbers",
        ),
        (
            lambda: chimap.mfa(GROUPS, kinds={"numbers": "counts"}),
            "group 'numbers', column .*negative",
        ),
        (lambda: chimap.mfa(GROUPS, kinds={"other": "counts"}), "kinds names 'other'"),
        (lambda: chimap.mfa(GROUPS, kinds=KINDS, weights=np.ones(N)), "no weights"),
        (lambda: chimap.mfa({"a": np.ones((4, 3))}, kinds="counts"), "group 'a', .*no inertia"),
        (
            lambda: chimap.mfa({"a": np.eye(3), "b": sp.csr_array((3, 2))}, kinds="counts"),
            "group 'b', .*zeros",
        ),
        (lambda: chimap.mfa({"a": ["x", "w"]}, data=MIXED), "group 'a' names 'w'"),
        (lambda: chimap.mfa(GROUPS).project_rows({"numbers": NUMBERS}), "lack the group 'answers'"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_row_of_weight_zero_is_not_said_to_be_all_zeros():
    data, weights = {"age": [21, 35, 47, 62], "town": list("abab")}, [1, 1, 0, 1]
    for analysis, given_data in ((chimap.famd, data), (chimap.mfa, {"all": data})):
        assert "row 2 is empty (weight 0)" in attempt(analysis, given_data, weights=weights)[1]
