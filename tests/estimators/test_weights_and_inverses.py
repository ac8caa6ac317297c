import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from sklearn.base import clone

from checks import close
from chimap import ChimapWarning, InputError, reference
from chimap.estimators import CA, CCA, FAMD, MCA, MFA
from memory import far_below_dense
from tables import answers, counts, sparse_counts

COUNTS, CODES = counts(40, 5) + 1, answers(40, 3, levels=3)
MIXED = pd.DataFrame(
    {"p": CODES[:, 0].astype(str), "x": COUNTS[:, 0], "q": CODES[:, 1] > 0, "y": COUNTS[:, 1]}
)
GROUPS = {"first": ["x", "p"], "second": ["q", "y"]}
WEIGHTS = np.resize([2, 0, 1, 3, 1], 40)


@pytest.mark.filterwarnings("ignore:.*empty:chimap.ChimapWarning")
@pytest.mark.parametrize(
    ("model", "data"),
    [
        *((CA(gamma=gamma), COUNTS) for gamma in (1, 0.4, 0)),
        (CA(gamma=0.4), sp.csr_array(COUNTS)),
        (CCA(), COUNTS),
        (MCA(), CODES),
        (FAMD(), MIXED),
        (MFA(groups=GROUPS), MIXED),
    ],
)
def test_a_weight_repeats_a_row(model, data):
    rows = np.repeat(np.arange(40), WEIGHTS)
    repeated = clone(model).fit(getattr(data, "iloc", data)[rows], CODES[rows])
    found = clone(model).fit_transform(data, CODES, sample_weight=WEIGHTS * 1e3)
    close(found, repeated.transform(data))


def test_weights_in_another_order_are_told_and_labels_are_kept():
    frame = MIXED.rename("r{}".format)
    with pytest.warns(ChimapWarning, match="matches rows by position"):
        model = FAMD().fit(frame, sample_weight=pd.Series(WEIGHTS + 1, frame.index)[::-1])
    assert model.result_.rows.labels == tuple(frame.index)


def test_sparse_counts_stay_sparse_in_mfa():
    table = sparse_counts(8000, 8000, 30)
    with far_below_dense(8000, 8000):
        model = MFA(groups={"a": slice(4000), "b": slice(4000, None)}, kinds="counts").fit(table)
        close(model.transform(table[:5]), model.result_.rows.principal[:5], 1e-7)


def test_a_stream_takes_weights():
    model = CA().partial_fit(COUNTS[:9], sample_weight=2).partial_fit(COUNTS[9:])
    close(model.inertias_, reference.ca(np.vstack([COUNTS[:9], COUNTS]), 2).inertias)


def test_ca_comes_back_as_profiles():
    model = CA(None).fit(COUNTS)
    close(model.inverse_transform(model.transform(COUNTS)), reference.profiles(COUNTS))
    close(model.inverse_transform(np.zeros((1, 4)))[0], COUNTS.sum(axis=0) / COUNTS.sum())


@pytest.mark.parametrize(
    ("model", "data"), [(MCA(None), CODES), (FAMD(None), MIXED), (MFA(None, groups=GROUPS), MIXED)]
)
def test_with_all_the_axes_variables_come_back(model, data):
    found = model.inverse_transform(model.fit_transform(data))
    assert found.tolist() == [pytest.approx(row) for row in np.asarray(data, object).tolist()]


def test_mixed_estimators_give_the_references_coordinates():
    numbers, answers = MIXED[["x", "y"]], MIXED[["p", "q"]].map(str)
    close(
        FAMD(3).fit(MIXED).transform(MIXED[:5]),
        reference.famd(numbers, answers).rows.principal[:5, :3],
    )
    model = MFA(groups={"t": [0, 1, 2], "n": [4]}, kinds={"t": "counts"}).fit(COUNTS)
    expected = reference.mfa([{"counts": COUNTS[:, :3]}, {"numbers": COUNTS[:, 4]}])[0]
    close(model.transform(COUNTS[:5]), expected.rows.principal[:5, :2])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CA().fit(COUNTS, sample_weight=[1, 2]), "X has 40 rows"),
        (lambda: MCA().fit(CODES, sample_weight=-WEIGHTS), "negative"),
        (lambda: CA(gamma=0).partial_fit(COUNTS, sample_weight=2), "only with gamma=1"),
        (lambda: CA(gamma=0).fit(COUNTS).inverse_transform([[0, 0]]), "gamma=1"),
        (lambda: CA().fit(COUNTS).inverse_transform([[0]]), "there are 2 axes"),
        (lambda: MFA(groups={"a": ["x", "z"]}).fit(MIXED), "group 'a': no column is labelled 'z'"),
        (
            lambda: (
                MFA(groups={"t": [0, 1, 2]}, kinds="counts").fit(COUNTS).inverse_transform([[0, 0]])
            ),
            "counts cannot",
        ),
        (lambda: FAMD().fit(MIXED).transform(MIXED.assign(p="9")), 'handle_unknown="ignore"'),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
