"""10x, HDF5, BIOM, mothur and QIIME 2."""

import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import chimap
import samples
from files import holds, read, refused, says, variables, write
from memory import MB, far_below_dense, memory_below
from samples import CELLS, COLUMNS, COUNTS, ROWS, h5py, lines, tenx_folder


@pytest.fixture(autouse=True)
def _without_trials(monkeypatch):
    """Each takes another process. The tests of samples and of damaged files have them."""
    monkeypatch.setattr("chimap._read.trial.try_first", lambda *_: None)


KINDS = ("Gene Expression", "Antibody Capture", "Gene Expression", "Gene Expression")


def test_genes_are_kept_apart_from_other_features(tmp_path):
    table, notices = read(tenx_folder(tmp_path, "abcd", KINDS))
    holds(table, CELLS[:, [0, 2, 3]], ROWS, "acd")
    says(notices, "features=... picks another of 'Antibody Capture'")
    holds(read(tmp_path, features="Antibody Capture")[0], CELLS[:, [1]], ROWS, "b")
    holds(read(tmp_path, features="all")[0], CELLS, ROWS, "abcd")
    refused("no feature type 'Peaks'; it has 'Gene Expression'", tmp_path, features="Peaks")


def test_a_gene_name_that_repeats_gets_its_id_or_is_added_up(tmp_path):
    assert read(tenx_folder(tmp_path, "abac"))[0].column_labels == ("a (E0)", "b", "a (E2)", "c")
    expected = np.c_[CELLS[:, 0] + CELLS[:, 2], CELLS[:, [1, 3]]]
    holds(read(tmp_path, sum_repeats=True)[0], expected, ROWS, "abc")


def test_a_faulty_folder_is_refused(tmp_path):
    refused("is a folder that holds nothing", tmp_path)
    folder = tenx_folder(tmp_path / "raw", packed=False)
    lines(folder / "barcodes.tsv", [["barcode"], *zip(ROWS)])
    refused("barcodes.tsv has 6 lines, but the matrix has 5 columns", tmp_path)
    (folder / "barcodes.tsv").unlink()
    refused("has raw/matrix.mtx but no raw/barcodes.tsv", tmp_path)
    tenx_folder(tmp_path / "filtered")
    refused("several matrices .'filtered/matrix.mtx.gz', 'raw/matrix.mtx'", tmp_path)


def test_the_matrix_of_a_folder_alone_stays_as_it_is(tmp_path):
    table, notices = read(tenx_folder(tmp_path) / "matrix.mtx.gz")
    holds(table, CELLS.T, None, None)
    says(notices, "give its folder")


def test_an_old_10x_file_has_a_matrix_for_each_genome(tmp_path):
    path = samples.tenx_h5(tmp_path / "t", ["hg19", "mm10"])
    with h5py.File(path, "a") as file:
        file["mm10/data"][:] *= 2
    says(read(path)[1], "the genome 'hg19' was read")
    holds(read(path, features="mm10")[0], 2 * CELLS, ROWS, COLUMNS)


MATRICES = {"10x h5": "matrix", "h5ad": "X", "biom hdf5": "sample/matrix"}
each_hdf5 = pytest.mark.parametrize("name", MATRICES)


@each_hdf5
@pytest.mark.parametrize("way", ["link", "soft link", "external values", "virtual"])
def test_no_other_file_is_opened(tmp_path, name, way):
    path, other, data = (
        COUNTS[name](tmp_path / "t"),
        COUNTS[name](tmp_path / "other"),
        f"{MATRICES[name]}/data",
    )
    with h5py.File(path, "a") as file:
        values = file[data][:]
        del file[data]
        if way == "link":
            file[data] = h5py.ExternalLink(other, data)
        elif way == "soft link":
            file["door"], file[data] = h5py.ExternalLink(other, "/"), h5py.SoftLink(f"/door/{data}")
        elif way == "virtual":
            layout = h5py.VirtualLayout(values.shape, values.dtype)
            layout[:] = h5py.VirtualSource(other, data, values.shape)
            file.create_virtual_dataset(data, layout)
        else:
            file.create_dataset(data, data=values, external=[(tmp_path / "raw", 0, values.nbytes)])
    refused("another file|other files", path)


def test_a_link_within_the_file_is_followed_unless_it_is_a_circle(tmp_path):
    with h5py.File(path := samples.h5ad(tmp_path / "t"), "a") as file:
        file.move("X", "counts")
        file["X"], file["layers/a"] = h5py.SoftLink("/counts"), h5py.SoftLink("/layers/a")
    holds(read(path)[0], CELLS, ROWS, COLUMNS)
    refused("links in a circle", path, layer="a")


@each_hdf5
@pytest.mark.parametrize("claim", [2**27, 2**40])
def test_an_array_that_only_claims_to_be_huge_is_refused(tmp_path, name, claim):
    with h5py.File(path := COUNTS[name](tmp_path / "t"), "a") as file:
        del file[f"{MATRICES[name]}/data"]
        file.create_dataset(f"{MATRICES[name]}/data", (claim,), "f8", chunks=(1000,))
    with memory_below(50 * MB):
        refused("the limit", path)


@each_hdf5
@pytest.mark.parametrize(("array", "value"), [("indices", 4), ("indptr", 99), ("indptr", 0)])
def test_an_index_out_of_its_range_is_refused(tmp_path, name, array, value):
    with h5py.File(path := COUNTS[name](tmp_path / "t"), "a") as file:
        file[f"{MATRICES[name]}/{array}"][2] = value
    refused(MATRICES[name], path)


def test_an_unknown_hdf5_file_says_what_it_holds(tmp_path):
    with h5py.File(tmp_path / "t", "w") as file:
        file["values"] = CELLS
    refused("an HDF5 file that holds 'values'; only those of 10x", tmp_path / "t")


def test_an_h5ad_file_from_before_version_0_7(tmp_path):
    with h5py.File(tmp_path / "t", "w") as file:
        file["X"] = CELLS
        file["obs"] = np.array([(own.encode(), 1) for own in ROWS], [("index", "S4"), ("n", int)])
        file["var"] = np.array([(own.encode(),) for own in COLUMNS], [("index", "S4")])
    holds(read(tmp_path / "t")[0], CELLS, ROWS, COLUMNS)


def biom(folder, **changes):
    whole = json.loads(samples.biom_json(folder / "t").read_text("utf-8"))
    return write(folder, json.dumps(whole | changes, indent=1))


def test_a_dense_biom_table(tmp_path):
    holds(read(biom(tmp_path, matrix_type="dense", data=CELLS.T.tolist()))[0], CELLS, ROWS, COLUMNS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shape": [10**9, 10**9]}, "claims the shape"),
        ({"data": [[0, 0, 1], [4, 0, 1]]}, r"item 2 of its data, \[4, 0, 1\], is no cell"),
        ({"data": [[0, -1, 1]]}, "is no cell"),
        ({"data": [[0.5, 1, 1]]}, "is no cell"),
        ({"data": [[0, 0, "1"]]}, "should be 3 numbers"),
        ({"data": [[0, 0, 10**400]]}, "too large"),
        ({"matrix_type": "dense", "data": [[1] * 5]}, "4 rows, but data for 1"),
        ({"rows": [{}]}, "item 1 of its rows has no id"),
    ],
)
def test_a_faulty_biom_table_is_refused(tmp_path, changes, message):
    refused(message, biom(tmp_path, **changes))


def test_a_biom_table_stays_sparse(tmp_path):
    ids = [{"id": f"x{k}"} for k in range(9000)]
    data = [[k, k, 2] for k in range(9000)]
    path = biom(tmp_path, rows=ids, columns=ids, shape=[9000, 9000], data=data)
    with far_below_dense(9000, 9000):
        assert read(path)[0].sum() == 18_000


def test_a_qiime_artifact_gives_its_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.qza", "w") as artifact:
        artifact.writestr("5f0e/metadata.yaml", "type: FeatureTable[Frequency]")
        artifact.write(samples.biom_hdf5(tmp_path / "b"), "5f0e/data/feature-table.biom")
    holds(read(tmp_path / "t.qza")[0], CELLS, ROWS, COLUMNS)


SHARED = """label Group numOtus a b c
unique x 3 1 2 4
unique y 3 4 5 0
0.10 x 2 3 4
0.10 y 2 9 0
""".replace(" ", "\t")


def test_one_cutoff_of_a_shared_file_is_read(tmp_path):
    table, notices = read(path := write(tmp_path, SHARED))
    holds(table, [[1, 2, 4], [4, 5, 0]], "xy")
    says(notices, "the cut-off 'unique' was read; cutoff=... picks another of '0.10'")
    for cutoff in ("0.10", 0.1):
        holds(read(path, cutoff=cutoff)[0], [[3, 4], [9, 0]], "xy", "ab")
    refused("no cut-off 0.03; it has 'unique', '0.10'", path, cutoff=0.03)
    refused("line 5: it has 1 counts, but numOtus is 2", write(tmp_path, SHARED[:-3]), cutoff=0.1)


def test_the_bookkeeping_of_a_shared_file_is_known_wherever_it_stands(tmp_path):
    for text in ("Group,numOtus,a,b\nx,2,1,2\ny,2,4,3\n", "a,b,numOtus,Group\n1,2,2,x\n4,3,2,y\n"):
        holds(read(write(tmp_path, text))[0], [[1, 2], [4, 3]], "xy", "ab")
    refused(
        "line 2: it has no number of OTUs", write(tmp_path, SHARED.replace("\n", "\n\t\t\tg\n", 1))
    )


def test_the_bookkeeping_of_a_shared_file_may_be_dropped_by_hand(tmp_path):
    path = samples.mothur(tmp_path / "t")
    table, _ = read(path, row_labels="Group", drop_columns=["label", "numOtus"])
    holds(table, CELLS, ROWS, COLUMNS)


METADATA = """# Made in May
sample-id\tsubject\tph\tregion\tdose
#q2:types\tCategorical\tnumeric\t\t
#q2:missing\t\tINSDC:missing\t\t
001\t10\t4.5\tNA\t1
#002\t10\t4.5\tEU\t2
003\t9\tnot collected\tEU\thigh

004\t9\t7
"""


def test_the_directives_of_qiime_metadata_are_obeyed(tmp_path):
    frame, notices = variables(write(tmp_path, METADATA))
    assert list(frame.index) == ["001", "003", "004"]
    assert_array_equal(frame["ph"], [4.5, np.nan, 7])
    levels = {name: list(frame[name].cat.categories) for name in ("subject", "region", "dose")}
    assert levels == {"subject": ["9", "10"], "region": ["EU", "NA"], "dose": ["1", "high"]}
    says(notices, "line 6: '#002' starts with #, and was taken as a comment")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Categorical", "factor", "line 3, column 'subject': 'factor' is not one of"),
        ("#q2:missing", "#q2:units", "no directive '#q2:units'"),
        ("INSDC:missing", "blank", "line 7, column 'ph': 'not collected' is not a number"),
    ],
)
def test_faulty_qiime_metadata_is_refused(tmp_path, old, new, message):
    refused(message, write(tmp_path, METADATA.replace(old, new)), chimap.read_variables)


@pytest.mark.parametrize("dropped", [None, "#q2:types", [0]])
def test_the_types_line_is_no_row_of_counts_and_may_be_dropped_by_hand(tmp_path, dropped):
    path = write(tmp_path, "id\ta\tb\n#q2:types\tnumeric\tnumeric\nx\t1\t2\ny\t3\t4\nz\t5\t1\n")
    table, notices = read(path, drop_rows=dropped)
    holds(table, [[1, 2], [3, 4], [5, 1]], columns="ab")
    says(notices, "line 2 is part of the header" * (dropped == [0]))


def test_the_types_line_is_no_site(tmp_path, run):
    ph = [4.5, 5, 6, 7, 7.5]
    rows = [
        ["sample-id", "ph"],
        ["#q2:types", "numeric"],
        *reversed(list(zip(ROWS, ph, strict=True))),
    ]
    sites, counts = lines(tmp_path / "e", rows), samples.biom_hdf5(tmp_path / "t")
    out = run("cca", counts, "--predictors", sites, "--resamples", 0, "--json")[1]
    expected = chimap.reference.cca(CELLS, np.c_[ph]).constrained.inertias.sum()
    assert json.loads(out)["constrained_inertia"] == pytest.approx(expected)


def test_labels_that_start_with_a_hash_are_rows_in_other_tables(tmp_path):
    assert read(write(tmp_path, "id,a,b\n#1,1,2\n#2,3,4\n"))[0].row_labels == ("#1", "#2")


def test_a_table_with_headings_like_mothurs_is_a_table(tmp_path):
    path = write(tmp_path, "Label,Group,Numenius,Larus\nx,g,1,2\ny,g,4,3\n")
    holds(read(path)[0], [[1, 2], [4, 3]], "xy", ["Numenius", "Larus"])


def test_one_of_several_samples_in_a_folder_is_read_by_its_prefix(tmp_path):
    tenx_folder(tmp_path, "abcd", prefix="one_")
    tenx_folder(tmp_path, "efgh", prefix="two_")
    refused("give the path of one, up to the word matrix", tmp_path)
    holds(read(tmp_path / "two_")[0], CELLS, ROWS, "efgh")


def test_no_output_overwrites_a_file_of_a_folder(tmp_path, run):
    folder = tenx_folder(tmp_path, packed=False)
    assert "would overwrite the input" in run("ca", folder, "--out", folder / "barcodes.tsv")[2]
    for _ in range(2):
        assert run("ca", folder, "--out", folder / "points.tsv")[0] == 0


def test_a_layer_named_x_does_not_hide_x(tmp_path):
    with h5py.File(path := samples.h5ad(tmp_path / "t"), "a") as file:
        file["layers/X"] = 2 * CELLS
    holds(read(path)[0], CELLS, ROWS, COLUMNS)
    holds(read(path, layer="layers/X")[0], 2 * CELLS, ROWS, COLUMNS)
