"""Matrix Market files, and the files that their authors saved."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import chimap
from files import VALUES, holds, read, says, write
from memory import far_below_dense
from tables import mmread


@pytest.mark.parametrize(
    ("name", "shape", "total", "notice"),
    [
        ("benthos.xls", (92, 13), 9595, ""),
        ("danube-meadow-data.xlsx", (25, 94), 2525.4, "sheet 'species data' was read"),
        ("vltava-spe.txt", (97, 274), 13386, ""),
        ("vltava.cep", (97, 274), 13386, ""),
        ("hp.abund.txt", (187, 7), 6164, ""),
        ("grasslands-spe.csv", (48, 171), 5601, ""),
        ("DoubsSpe.csv", (30, 27), 1004, ""),
        ("dune.spe", (22, 30), 712, ""),
        ("GP_otu_table_rand_short.txt.gz", (500, 28), 1397640, "column 'Consensus Lineage'"),
        (
            "universite.csv",
            (10, 12),
            4137440,
            "'Total-F', 'Total-H', 'Licence', 'Master', 'Doctorat', 'Total' look like totals",
        ),
    ],
)
def test_files_as_their_authors_saved_them(data, name, shape, total, notice):
    table, notices = read(data / "as_saved" / name)
    assert (table.shape, table.sum()) == (shape, pytest.approx(total, rel=1e-14))
    says(notices, notice)


def test_saved_records(data):
    table, notices = read(data / "as_saved" / "vegetation_data.csv", long=("PC", "Species"))
    assert (table.shape, table.sum(), notices) == ((50, 90), 1843, "")


def test_two_formats_of_one_table_agree(data):
    def values(name):
        return read(data / name)[0].values

    assert np.array_equal(values("as_saved/vltava.cep"), values("as_saved/vltava-spe.txt"))
    assert np.array_equal(values("as_saved/benthos.xls"), values("benthos.csv"))
    dune = read(data / "as_saved/dune.spe", drop_rows=["EXTRASAM", "PAS 17"])[0]
    # vegan's copy has renamed the species and sorted them again.
    assert sorted(dune.values.T.tolist()) == sorted(values("reference/dune.csv").T.tolist())
    press = data / "associated_press.mtx.gz"
    assert (values(press) != mmread(press)).nnz == 0


@pytest.mark.parametrize("storage", [np.array, sp.coo_array])
@pytest.mark.parametrize(
    "values",
    [np.array(VALUES), np.add(VALUES, np.transpose(VALUES)), np.eye(2, 3, dtype=np.uint32)],
)
def test_what_scipy_writes_as_matrix_market_comes_back(tmp_path, storage, values):
    scipy.io.mmwrite(tmp_path / "t.mtx", storage(values), comment="a, b")
    table, _ = read(tmp_path / "t.mtx")
    holds(table, values, None, None)
    assert sp.issparse(table.values) == (storage is sp.coo_array)


BANNER = "%%MatrixMarket matrix coordinate real general\n%\n"


def test_a_pattern_counts_its_entries_in_any_number_of_steps(tmp_path, monkeypatch):
    monkeypatch.setattr("chimap._read.formats.matrix_market._CHUNK", 3)
    content = BANNER.replace("real", "pattern") + "2 3 3\r\n1 1\r\n 2\t3 \r\n1 1"
    holds(read(write(tmp_path, content), drop_columns=[1])[0], [[2, 0], [0, 1]], None, (0, 2))
    with pytest.raises(chimap.InputError, match="line 6"):
        read(write(tmp_path, content + "0"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "2 2 2\n1 1 1\n", "claims 2 entries, but has 1"),
        (BANNER + "2 2 1\n1 1 1\n2 2 1\n", "claims 1 entries, but has 2"),
        (BANNER + "2 2 1\n3 1 1\n", "line 4: expected a row from 1 to 2.*got '3 1 1'"),
        (BANNER + "2 2 1\n1 1 1,5\n", "got '1 1 1,5'"),
        (BANNER + "2 2\n", "line 3: expected the size"),
        (BANNER + "2000000000 2000000000 1\n1 1 1\n", "the limit"),
        (BANNER + "9 9 900000000000\n1 1 1\n", "too short"),
        (BANNER.replace("coordinate", "array") + "900000 900000\n1\n", "too short"),
        (BANNER.replace("real", "complex") + "1 1 1\n1 1 1 1\n", "only real"),
    ],
)
def test_a_faulty_matrix_market_file_is_refused(tmp_path, content, message):
    with pytest.raises(chimap.InputError, match=message):
        read(write(tmp_path, content))


def test_a_matrix_market_file_stays_sparse(tmp_path):
    header = "%%MatrixMarket matrix coordinate integer general\n9000 9000 9000\n"
    path = write(tmp_path, header + "".join(f"{k} {k} 2\n" for k in range(1, 9001)), "t.mtx")
    with far_below_dense(9000, 9000):
        table = read(path)[0]
    assert (table.shape, table.sum()) == ((9000, 9000), 18_000)
