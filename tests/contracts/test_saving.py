import datetime as dt
import io
import json
import pickle
import uuid
import warnings
import zipfile
import zoneinfo
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import chimap
from checks import close
from chimap import reference
from tables import T, answers, labelled, transect

SAVED = Path(__file__).parents[1] / "saved"
M = pd.DataFrame({"a": list("xxyyzzxy"), "b": list("ppqqrrqr"), "c": list("uuuvvvvu")})
SITES = labelled(np.vstack([T, np.add(T[::-1], [0, 1, 3])]))
PREDICTORS = pd.DataFrame({"x": [1, 2, 3, 5, 1, 4, 2, 2], "soil": list("ababccab")}, SITES.index)
COVARIATES = pd.Series([0, 1, 1, 0, 3, 1, 0, 2], SITES.index, name="z")


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", chimap.ChimapWarning)
        return function(*arguments, **options)


RESULTS = {
    "ca": lambda: chimap.ca(labelled()),
    "subset": lambda: chimap.ca(labelled(), 1, gamma=0.5, subset_columns=["c", "a"]),
    "empty": lambda: quietly(chimap.ca, np.insert(T, 1, 0, axis=1)),
    "no_axes": lambda: chimap.ca(np.outer([1, 2, 3], [2, 3, 7])),
    "power": lambda: chimap.ca(labelled(), power=0.5, gamma=0.5, subset_rows=["r3", "r0", "r1"]),
    "lra": lambda: chimap.lra(labelled(), weighted=False),
    "freeman_tukey": lambda: chimap.ca_freeman_tukey(labelled()),
    "nsca": lambda: chimap.nsca(T, predictor="columns"),
    "mca": lambda: chimap.mca(M, inertia="greenacre", exclude=["z"]),
    "jca": lambda: chimap.jca(M[["a", "c"]], 1),
    "cca": lambda: chimap.cca(SITES, PREDICTORS, covariates=COVARIATES),
    "sparse_cca": lambda: chimap.cca(sp.csc_array(SITES.to_numpy(np.uint8)), PREDICTORS, 1),
    "batch": lambda: chimap.ca_batch([T, np.outer([1, 2, 3, 4], [2, 3, 7])]),
    "transition": lambda: chimap.transition(labelled(), 3),
    "bootstrap": lambda: chimap.bootstrap(labelled(), n_resamples=9, rng=0),
    "permutation": lambda: chimap.permutation_test(T, n_axes=1, n_resamples=9, rng=0),
    "anova": lambda: chimap.anova(RESULTS["cca"](), "terms", n_resamples=9, rng=0),
    "dca": lambda: chimap.dca(labelled(transect(9, 7)), segments=12, downweight=True),
    "variables": lambda: chimap.fit_variables(chimap.ca(SITES), PREDICTORS, n_resamples=9, rng=0),
    "formula": lambda: chimap.cca(SITES, PREDICTORS, formula="poly(log(x), 2) + Condition(soil)"),
    "selection": lambda: chimap.select_predictors(SITES, PREDICTORS, alpha=1, n_resamples=9, rng=0),
    "partition": lambda: chimap.partition_variation(
        SITES, {"a": PREDICTORS, 2: COVARIATES}, n_resamples=9, rng=0
    ),
    "supplementary": lambda: chimap.ca(
        SITES.join(PREDICTORS),
        supplementary_rows="r1",
        supplementary="soil",
        supplementary_numbers="x",
    ),
    "supplementary_mca": lambda: chimap.mca(M, supplementary="c", supplementary_rows=[0]),
    "class_mca": lambda: chimap.class_mca(M, [0, 1, 2, 3, 6]),
    "famd": lambda: chimap.famd(PREDICTORS, supplementary_rows="r0"),
    "mfa": lambda: chimap.mfa({"s": PREDICTORS, 2: SITES}, kinds={2: "counts"}),
    "clusters": lambda: chimap.cluster(RESULTS["mfa"]()),
    "axes": lambda: chimap.describe_axes(chimap.ca(SITES), PREDICTORS),
    "groups": lambda: chimap.describe_groups("soil", PREDICTORS),
    "specificities": lambda: chimap.specificities(labelled(), top=2),
    "mca_bootstrap": lambda: chimap.bootstrap(M, fit=chimap.mca(M), n_resamples=9, rng=0),
}
SINCE_FORMAT_2 = (
    *("supplementary", "supplementary_mca", "class_mca", "famd", "mfa", "clusters"),
    *("axes", "groups", "specificities", "mca_bootstrap"),
    "power",
    "lra",
    "freeman_tukey",
    "dca",
    "variables",
    "formula",
    "selection",
    "partition",
)


def public(item, skip=()):
    """Everything that a user can read of a result, as pairs of a name and a value."""
    if isinstance(item, (chimap.Batch, chimap.Transition)):
        yield from (pair for step in item for pair in public(step, skip))
    for name in dir(item):
        if (
            not name.startswith("_")
            and name not in skip
            and not callable(value := getattr(item, name))
        ):
            if type(value).__module__.startswith("chimap") and not isinstance(value, tuple):
                yield from public(value, skip)
            else:
                yield name, value


def version_of(path):
    with np.load(path) as file:
        return json.loads(file["chimap"].tobytes())["format_version"]


def reloaded(result, folder):
    result.save(folder / "fit")
    return chimap.load(folder / "fit")


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_comes_back_exactly(tmp_path, name):
    result = RESULTS[name]()
    for twin in (reloaded(result, tmp_path), pickle.loads(pickle.dumps(result))):
        assert (type(twin), repr(twin)) == (type(result), repr(result))
        np.testing.assert_equal(list(public(twin)), list(public(result)))
    assert [path.name for path in tmp_path.iterdir()] == ["fit"]
    with np.load(tmp_path / "fit", allow_pickle=False) as file:
        assert all(file[member].dtype.kind in "iuf" for member in file)


@pytest.mark.parametrize("name", RESULTS)
def test_the_earliest_file_of_each_kind_opens_whole(name):
    drawn = "replicates covariances null_distribution axis_null pvalue axis_pvalues"
    skip = "diagnostics", *drawn.split()
    saved, fresh = (
        chimap.load(SAVED / f"{name}.v{1 + (name in SINCE_FORMAT_2)}.npz"),
        RESULTS[name](),
    )
    assert type(saved) is type(fresh)
    for (_, old), (_, new) in zip(public(saved, skip), public(fresh, skip), strict=True):
        if isinstance(new, (float, np.ndarray)):
            close(old, new, 1e-7)
        else:
            assert old == (pytest.approx(new) if isinstance(new, dict) else new)


@pytest.mark.parametrize("name", RESULTS)
def test_a_file_has_the_lowest_format_that_holds_it(tmp_path, name):
    RESULTS[name]().save(tmp_path / "fit")
    assert version_of(tmp_path / "fit") == (2 if name in ("jca", *SINCE_FORMAT_2) else 1)


def test_a_file_of_format_2_opens_whole():
    saved, fresh = chimap.load(SAVED / "jca.v2.npz"), RESULTS["jca"]()
    close(saved.columns.principal, fresh.columns.principal, 1e-7)
    close(saved.columns.cos2, fresh.columns.cos2, 1e-7)


def test_a_joint_fit_of_format_1_keeps_its_figures_and_its_format(tmp_path):
    def as_format_1(header, arrays):
        header["format_version"] = 1
        del arrays["column_cos2"]

    fit = chimap.jca(answers(2000, 7))
    close(reloaded(fit, tmp_path).columns.cos2, fit.columns.cos2, 0)
    early = chimap.load(changed(tmp_path / "early.npz", tmp_path / "fit", as_format_1))
    for own in (early, reloaded(early, tmp_path)):
        close(own.columns.cos2, (fit.columns.principal / fit.columns.distances[:, None]) ** 2)
        close(own.explained, fit.inertias / fit.total_inertia)
        assert "count the diagonal blocks" in own.summary()
    assert version_of(tmp_path / "fit") == 1


def test_files_of_format_1_still_project_and_test():
    fit, expected = chimap.load(SAVED / "ca.v1.npz"), reference.ca(T)
    close(fit.project_rows(labelled()[["c", "a", "b"]]).principal, expected.rows.principal)
    fit = chimap.load(SAVED / "mca.v1.npz")
    close(fit.project_rows(M[["c", "b", "a"]]).principal, fit.rows.principal)
    fit = chimap.load(SAVED / "cca.v1.npz")
    close(fit.predict(PREDICTORS, covariates=COVARIATES), fit.constrained.rows.standard)
    close(fit.predict(table=SITES, covariates=COVARIATES), fit.site_scores)
    test = chimap.load(SAVED / "anova.v1.npz")
    close(chimap.anova(fit, "terms", n_resamples=9).statistic, test.statistic)
    close(test.pvalue, (1 + (test.null_distribution >= test.inertia).sum(axis=0)) / 10)


@pytest.mark.parametrize("name", ["ca", "subset", "nsca"])
def test_a_loaded_fit_projects_as_before(tmp_path, name):
    fit = RESULTS[name]()
    twin = reloaded(fit, tmp_path)
    for method in ("project_rows", "project_columns"):
        assert np.array_equal(*(getattr(own, method)(T + 1).principal for own in (fit, twin)))
    assert np.array_equal(twin.reconstruct(1), fit.reconstruct(1))


def test_files_of_mixed_data_and_clusters_still_place_new_rows():
    clusters, new = chimap.load(SAVED / "clusters.v2.npz"), {"s": PREDICTORS, 2: SITES}
    close(clusters.ordination.project_rows(new).principal, clusters.ordination.rows.principal)
    assert np.array_equal(clusters.predict(new), clusters.assignments)
    fit = chimap.load(SAVED / "class_mca.v2.npz")
    close(fit.project_rows(M[:4]).principal, fit.rows.principal[:4])


def test_labels_keep_their_types(tmp_path):
    paris = zoneinfo.ZoneInfo("Europe/Paris")
    labels = [
        *("7", 7, 7.5, float("inf"), 2**70, True, None, "\ud800\0", ("a", (1, None)), b"\xff"),
        *(frozenset([1]), Decimal("1.10"), Fraction(1, 3), uuid.UUID(int=5), dt.date(2024, 5, 1)),
        *(dt.time(1, 2), dt.datetime(2024, 5, 1, 3, tzinfo=paris), dt.timedelta(-1, 5, 6)),
        *(np.datetime64(5, "ns"), np.timedelta64(3, "D"), pd.Interval(0, 0.2), pd.NA, pd.NaT),
        *(pd.Timestamp(5, tz=paris), pd.Timedelta(5), pd.Period("2024Q1")),
    ]
    table = chimap.Table(np.arange(1, 2 * len(labels) + 1).reshape(-1, 2), labels)
    assert list(map(repr, reloaded(chimap.ca(table), tmp_path).rows.labels)) == list(
        map(repr, labels)
    )


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "fit.npz"
    path.write_text("old")
    with pytest.raises(chimap.InputError, match="is a type, which cannot be saved"):
        chimap.ca(chimap.Table(T, None, [int, str, float])).save(path)

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match=r"No space.*fit\.npz"):
        chimap.ca(T).save(path)
    assert [own.read_text() for own in tmp_path.iterdir()] == ["old"]


def changed(path, name, change):
    with np.load(name if isinstance(name, Path) else SAVED / f"{name}.v1.npz") as file:
        arrays = dict(file)
    change(header := json.loads(arrays["chimap"].tobytes()), arrays)
    np.savez(path, **arrays | {"chimap": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    return path


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("ca", lambda header, _: header.update(format_version=3), "format 3.*upgrade chimap"),
        ("ca", lambda header, _: header.update(kind="eval"), "kind does not fit"),
        ("ca", lambda header, _: header["row_labels"].pop(), "rows/count does not fit"),
        ("ca", lambda _, arrays: arrays.pop("rows/masses"), "rows/masses"),
        ("ca", lambda _, arrays: arrays.update(inertias=np.ones(5)), "inertias does not fit"),
        ("ca", lambda _, arrays: arrays.update(inertias=np.array([len])), "does not hold numbers"),
        ("subset", lambda _, arrays: arrays["columns/subset"].put(0, 9), "subset does not fit"),
        ("jca", lambda header, _: header.update(format_version=2), "column_cos2"),
        ("bootstrap", lambda _, arrays: arrays.update(mixing=np.ones((4, 2))), "rows/spare"),
        ("sparse_cca", lambda _, arrays: arrays["table/indices"].put(0, 99), "damaged"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, name, change, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.load(changed(tmp_path / "fit.npz", name, change))


@pytest.mark.parametrize(
    ("name", "side"),
    [
        ("nsca", "columns"),
        ("ca", "rows"),
        ("mca", "rows"),
        ("bootstrap", "ordination/columns"),
        ("sparse_cca", "constrained/rows"),
    ],
)
def test_only_the_rows_of_a_stream_may_be_absent(tmp_path, name, side):
    def drop_points(_, arrays):
        for part in ("principal", "masses", "inertias", "margins"):
            arrays[f"{side}/{part}"] = arrays[f"{side}/{part}"][:0]

    with pytest.raises(chimap.InputError, match=f"{side}/masses does not fit"):
        chimap.load(changed(tmp_path / "fit.npz", name, drop_points))


def test_an_array_that_claims_to_be_huge_is_refused(tmp_path):
    claim = {"descr": "|u1", "fortran_order": False, "shape": (10**15,)}
    np.lib.format.write_array_header_1_0(header := io.BytesIO(), claim)
    with zipfile.ZipFile(tmp_path / "fit.npz", "w") as archive:
        archive.writestr("chimap.npy", header.getvalue())
    with pytest.raises(chimap.InputError, match="the size that it claims"):
        chimap.load(tmp_path / "fit.npz")


def test_a_foreign_file_is_refused(tmp_path):
    np.savez(tmp_path / "other.npz", a=T)
    (tmp_path / "other.pickle").write_bytes(pickle.dumps(T))
    for path in tmp_path.iterdir():
        with pytest.raises(chimap.InputError, match="not a result that chimap saved"):
            chimap.load(path)


def test_a_cut_or_a_flipped_byte_never_gives_other_numbers(tmp_path):
    whole, path = (SAVED / "ca.v1.npz").read_bytes(), tmp_path / "fit.npz"
    expected = list(public(chimap.load(SAVED / "ca.v1.npz")))
    for at in range(0, len(whole), 13):
        path.write_bytes(whole[:at])
        with pytest.raises(chimap.InputError, match="cut off"):
            chimap.load(path)
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        with suppress(chimap.InputError):
            np.testing.assert_equal(list(public(chimap.load(path))), expected)
