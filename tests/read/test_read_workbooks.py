"""Excel and OpenDocument files."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

import chimap
from files import VALUES, holds, read, refused, says, write
from memory import MB, memory_below

ROWS = [["site", "a", "b", "c"], *([label, *row] for label, row in zip("xyz", VALUES, strict=True))]


SEVEN = b'office:value-type="float" office:value="7"/>'


def opendocument(path, sheets, corner):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for row in [[]] * corner[0] + rows:
            table.addElement(line := TableRow())
            for cell in [None] * corner[1] + row or [None]:
                if isinstance(cell, str):
                    line.addElement(own := TableCell(valuetype="string"))
                    for part in cell.split("\n"):
                        own.addElement(P(text=part))
                elif isinstance(cell, datetime.date):
                    line.addElement(TableCell(valuetype="date", datevalue=cell.isoformat()))
                else:
                    line.addElement(
                        TableCell() if cell is None else TableCell(valuetype="float", value=cell)
                    )
    book.save(str(path))
    return path


def workbook(folder, suffix, sheets, corner=(0, 0)):
    path = folder / f"t.{suffix}"
    if suffix == "ods":
        return opendocument(path, sheets, corner)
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


both = pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])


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


def by_xlsxwriter(path, rows, prepare=lambda sheet: None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
        prepare(sheet)
    return path


@pytest.mark.parametrize("writer", ["xlsxwriter", "openxlsx", "xlwt", "ods"])
def test_a_formula_that_was_never_computed_is_neither_zero_nor_blank(tmp_path, writer):
    rows = [*ROWS[:3], ["z", xlwt.Formula("3+4") if writer == "xlwt" else "=3+4", 8, 1200]]
    if writer == "xlsxwriter":
        path = by_xlsxwriter(tmp_path / "t", rows)
    elif writer == "openxlsx":
        path = edited(
            workbook(tmp_path, "xlsx", {"s": rows}),
            b'"B4"><f>3+4</f><v />',
            b'"B4" t="str"><f>3+4</f>',
        )
    elif writer == "xlwt":
        path = workbook(tmp_path, "xls", {"s": rows})
    else:
        path = edited(workbook(tmp_path, "ods", {"s": ROWS}), SEVEN, b'table:formula="of:=3+4"/>')
    message = "row 4, column 'a': .* never computed"
    refused(message, path, blank="zero")
    refused(message, path, chimap.read_variables, categorical=True)


def test_a_computed_zero_or_empty_text_is_a_result(tmp_path):
    path = workbook(tmp_path, "xlsx", {"s": [ROWS[0], ["x", "=1-1", 2, "=T(1)"], ["y", 3, 4, 5]]})
    edited(path, b"<f>1-1</f><v />", b"<f>1-1</f><v>0</v>")
    edited(path, b'"D2"><f>T(1)</f><v />', b'"D2" t="str"><f>T(1)</f><v></v>')
    table, notices = read(edited(path, b'fullCalcOnLoad="1"', b""), blank="zero")
    assert (table.values.tolist(), notices) == ([[0, 2, 0], [3, 4, 5]], "")


def test_an_error_in_an_opendocument_file_is_no_blank(tmp_path):
    error = b'xmlns:calcext="c" office:value-type="string" calcext:value-type="error"/>'
    refused(
        "row 4, column 'a': '#ERROR'",
        edited(workbook(tmp_path, "ods", {"s": ROWS}), SEVEN, error),
        blank="zero",
    )


@pytest.mark.parametrize(
    "cell",
    [
        b'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>',
        b'office:value-type="string"><text:s text:c="900000000"/></table:table-cell>',
    ],
)
def test_an_opendocument_file_that_only_claims_to_be_huge_is_refused(tmp_path, cell):
    path = edited(workbook(tmp_path, "ods", {"s": ROWS}), SEVEN, cell)
    edited(path, b"<table:table-row>", b'<table:table-row table:number-rows-repeated="1500">')
    with memory_below(50 * MB):
        refused("the limit", path)


@both
def test_hidden_rows_and_columns_get_a_notice(tmp_path, suffix):
    if suffix == "xlsx":

        def hide(sheet):
            sheet.set_row(2, options={"hidden": True})
            sheet.set_column(2, 40, options={"hidden": True})

        path = by_xlsxwriter(tmp_path / "t", ROWS, hide)
    elif suffix == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("s")
        for i, j in np.ndindex(4, 4):
            sheet.write(i, j, ROWS[i][j])
        sheet.row(2).hidden = sheet.col(2).hidden = sheet.col(3).hidden = True
        book.save(path := tmp_path / "t")
    else:
        path, mark = workbook(tmp_path, "ods", {"s": ROWS}), b' table:visibility="collapse"'
        column = b'<table:table-column table:number-columns-repeated="2"%s/>'
        edited(path, b'table:name="s">', b'table:name="s">' + column % b"" + column % mark)
        y = b'><table:table-cell office:value-type="string"><text:p>y'
        edited(path, y, mark + y)
    table, notices = read(path)
    holds(table)
    says(notices, "row 3 is hidden, and read like the rest")
    says(notices, "columns C, D are hidden")


def test_a_strict_workbook_is_read(tmp_path):
    path = by_xlsxwriter(tmp_path / "t", ROWS)
    for part, end in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
        edited(
            path,
            b"schemas.openxmlformats.org/%s/2006/%s" % (part, end),
            b"purl.oclc.org/ooxml/%s/%s" % (part, end),
        )
    holds(read(path)[0])


def test_escaped_characters_are_decoded_once(tmp_path):
    labels = ("wet\rfen", "plot_x0041_1", "a_x005F_b")
    path = by_xlsxwriter(tmp_path / "t", [["site", "a"], *([label, 1] for label in labels)])
    assert read(path)[0].row_labels == labels


def test_a_label_that_looks_like_an_escape_is_escaped_in_a_written_workbook(tmp_path, run):
    path = write(tmp_path, "site,a,b,c\nplot_x0041_1,1,20,3\ny,4,5,6\nz,7,8,12\n")
    assert run("ca", path, "--out", tmp_path / "out.xlsx")[0] == 0
    assert pd.read_excel(tmp_path / "out.xlsx", engine="calamine").label[0] == "plot_x0041_1"


def test_a_zero_beside_other_results_was_computed(tmp_path):
    def formulas(sheet):
        sheet.write_formula("D2", "=B2-1", value=0)
        sheet.write_formula("D3", "=B3+2", value=6)

    holds(read(by_xlsxwriter(tmp_path / "t", ROWS, formulas))[0])


def test_a_text_box_is_no_part_of_its_cell(tmp_path):
    box = b"<draw:g><draw:line/><draw:frame><text:p>Hello</text:p></draw:frame></draw:g>"
    holds(
        read(edited(workbook(tmp_path, "ods", {"s": ROWS}), b">y</text:p>", b">y</text:p>" + box))[
            0
        ]
    )
