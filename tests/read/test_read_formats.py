"""Excel, Matrix Market and Cornell files, and the files that their authors saved."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sp
import xlwt

import chimap
from files import VALUES, holds, read, says, write
from memory import far_below_dense

ROWS = [["site", "a", "b", "c"], *([label, *row] for label, row in zip("xyz", VALUES, strict=True))]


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
    assert (values(press) != scipy.io.mmread(press)).nnz == 0


def workbook(folder, suffix, sheets, corner=(0, 0)):
    path = folder / f"t.{suffix}"
    book = xlwt.Workbook() if suffix == "xls" else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if suffix == "xls" else book.create_sheet(name)
        for i, row in enumerate(rows, corner[0]):
            for j, cell in enumerate(row, corner[1]):
                if suffix == "xlsx":
                    sheet.cell(i + 1, j + 1, cell)
                elif isinstance(cell, datetime.date):
                    sheet.write(i, j, cell, xlwt.easyxf(num_format_str="YYYY-MM-DD"))
                else:
                    sheet.write(i, j, cell)
    book.save(path)
    return path


both = pytest.mark.parametrize("suffix", ["xlsx", "xls"])


@both
def test_the_table_is_found_in_a_workbook(tmp_path, suffix):
    sheets = {
        "about": [["Author", "me"], ["Year", 2020]],
        "counts": [["Title"], [], *ROWS],
        "more": [[None, "q"], ["r", 1]],
    }
    path = workbook(tmp_path, suffix, sheets, (1, 2))
    table, notices = read(path)
    holds(table)
    says(notices, "sheet 'counts' was read; sheet=... picks another of 'about', 'more'")
    says(notices, "row 2: 'Title' was set aside")
    for sheet in ("more", -1):
        holds(read(path, sheet=sheet)[0], [[1]], "r", "q")
    with pytest.raises(chimap.InputError, match=r"no sheet 'Counts'; it has .*'counts'"):
        read(path, sheet="Counts")


@both
def test_cells_of_every_type_make_labels(tmp_path, suffix):
    rows = [[None, 2024, 'a\t"b"\nc'], ["007", 1.234, "2"], [datetime.date(2024, 5, 1), 1 / 3, 4]]
    table, notices = read(workbook(tmp_path, suffix, {"s": rows}))
    assert (table.row_labels, table.column_labels) == (("007", "2024-05-01"), ("2024", 'a\t"b"\nc'))
    assert (table.values.ravel().tolist(), notices) == (
        pytest.approx([1.234, 2, 1 / 3, 4], 1e-15),
        "",
    )


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", "'#DIV/0!' is not a number"),
        ("=B2*2", r"'=B2\*2' is not a number"),
        (datetime.date(2024, 1, 2), "'2024-01-02' is not a number"),
        ("1.234", "'1.234' could have three decimals"),
    ],
)
def test_an_odd_cell_is_not_taken_for_a_blank_or_a_number(tmp_path, cell, message):
    path = workbook(tmp_path, "xlsx", {"s": [[None, "a"], ["x\ny", 1], ["z", cell]]})
    with pytest.raises(chimap.InputError, match=f"sheet 's', row 3, column 'a': {message}"):
        read(path)


def edited(path, old, new):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(buffer := io.BytesIO(), "w") as target:
        members = {name: source.read(name) for name in source.namelist()}
        assert any(old in content for content in members.values())
        for name, content in members.items():
            target.writestr(name, content.replace(old, new))
    path.write_bytes(buffer.getvalue())
    return path


def test_a_formula_gives_its_saved_result(tmp_path):
    path = workbook(tmp_path, "xlsx", {"s": [*ROWS[:3], ["z", "=3+4", 8, 1200]]})
    holds(read(edited(path, b"<f>3+4</f>", b"<f>3+4</f><v>7</v>"))[0])


def test_a_false_size_in_a_sheet_is_ignored(tmp_path):
    for claim in (b"A1:A1", b"A1:XFD1048576"):
        holds(read(edited(workbook(tmp_path, "xlsx", {"s": ROWS}), b"A1:D4", claim))[0])


def test_a_cell_far_from_the_table_is_refused(tmp_path):
    path = edited(workbook(tmp_path, "xlsx", {"s": ROWS}), b'r="D1"', b'r="XFD1"')
    with pytest.raises(chimap.InputError, match="past the limit"):
        read(edited(path, b'<row r="4"', b'<row r="1000000"'))


@both
def test_a_cut_off_workbook_is_refused(tmp_path, suffix):
    path = workbook(tmp_path, suffix, {"s": ROWS})
    with pytest.raises(chimap.InputError, match="cut off"):
        read(write(tmp_path, path.read_bytes()[:900]))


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
    monkeypatch.setattr("chimap._read.matrix_market._CHUNK", 3)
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


NAMES = "a       b       c\nx       y       z\n"
CONDENSED = """Title
(I2,2(I2,F5.1))
2
 1 1   10 2  200
 2 1   4. 2    5
 2 3   6.
 3 1   7. 2   8.
 3 31200.
 0
"""
FULL = """Title
(I2,1X,(2F5.0))
3
 1     1   20

 2     4  0.5
    6
 3     7    8
 1200
 0
"""
CORNELL = {
    "condensed": CONDENSED,
    "count beside the format": CONDENSED.replace("))\n2\n", "))" + " " * 54 + "2\n"),
    "full": FULL,
    "free": "Title\nFREE\n3 3\n1 20 0\n4,0.5\n6 7 8 1200\n",
}


@pytest.mark.parametrize("kind", CORNELL)
def test_cornell_files(tmp_path, kind):
    holds(read(write(tmp_path, CORNELL[kind] + NAMES))[0])
    holds(read(write(tmp_path, CORNELL[kind]))[0], rows="123", columns="123")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 0\n", "", "ends before its last sample"),
        ("  200", "  2o0", "line 4: '2o0' at character 12 is not a number"),
        (" 3 3", " 1 3", "line 8: sample 1 comes a second time"),
        (" 2 3 ", "\n 2 3 ", "line 6: it is blank"),
        ("F5.1", "A5", "format is not understood"),
        ("2(I2,F5.1)", "999999(999999(I2,F5.1))", "repeats too often"),
        ("\n2\n", "\n2000000000\n", "up to 1,000,000"),
    ],
)
def test_a_faulty_cornell_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(chimap.InputError, match=message):
        read(write(tmp_path, CONDENSED.replace(old, new)))


@pytest.mark.parametrize("description", ["(I2,2(I2,F3.0))777777", "(I2,9F3.0)\n777777"])
def test_a_cornell_record_that_only_claims_to_be_huge_is_refused(tmp_path, description):
    (path := tmp_path / "claim.cep").write_text(f"Title\n{description}\n 1 1 3.\n 0\n")
    with pytest.raises(chimap.InputError, match=r"line [23]: a record cannot have 777,777 values"):
        chimap.read_table(path)


def test_a_matrix_market_file_stays_sparse(tmp_path):
    header = "%%MatrixMarket matrix coordinate integer general\n9000 9000 9000\n"
    path = write(tmp_path, header + "".join(f"{k} {k} 2\n" for k in range(1, 9001)), "t.mtx")
    with far_below_dense(9000, 9000):
        table = read(path)[0]
    assert (table.shape, table.sum()) == ((9000, 9000), 18_000)
