"""Files on which a format's library crashes, hangs or allocates without limit."""

import struct
import sys

import numpy as np
import pyarrow as pa
import pytest
import xlwt

import chimap
from files import holds, read, refused, says, variables, write
from memory import MB, memory_below
from samples import CELLS, COLUMNS, COUNTS, ROWS, SURVEYS, h5py


def test_a_crash_of_the_library_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "pyreadstat.py").write_text("import os\nos.abort()\n")
    path = SURVEYS["spss"](tmp_path / "t")
    monkeypatch.syspath_prepend(tmp_path)
    refused("is damaged, so that the library for its format crashed", path, chimap.read_variables)


def test_a_library_that_does_not_finish_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "h5py.py").write_text("while True:\n    pass\n")
    path = COUNTS["h5ad"](tmp_path / "t")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("chimap._read.trial._SECONDS", 0.5)
    refused("did not finish", path)


@pytest.mark.parametrize("executable", ["", "qgis", "nowhere/python"])
def test_without_another_python_a_file_is_read_untried(tmp_path, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    holds(read(COUNTS["h5ad"](tmp_path / "t"))[0], CELLS, ROWS, COLUMNS)


def test_a_matrix_too_large_to_try_is_read(tmp_path):
    values = np.random.default_rng(0).poisson(2, (400, 300))
    with h5py.File(tmp_path / "t", "w") as file:
        file.update({"X": values, "obs/_index": np.arange(400), "var/_index": np.arange(300)})
    assert np.array_equal(read(tmp_path / "t")[0].values, values)


def test_a_stata_file_that_is_cut_off_in_its_labels(tmp_path):
    whole = SURVEYS["stata"](tmp_path / "t").read_bytes()
    refused("cut off", write(tmp_path, whole[:-64]), chimap.read_variables)
    whole = SURVEYS["old stata"](tmp_path / "t").read_bytes()
    says(variables(write(tmp_path, whole[:-60]))[1], "lacks the value labels of 'Q2'")


@pytest.mark.parametrize("codec", ["zstd", "lz4"])
@pytest.mark.parametrize("claim", [2**30, 2**62])
def test_a_feather_buffer_that_only_claims_to_be_huge_is_refused(tmp_path, codec, claim):
    table, options = pa.table({"a": np.ones(777)}), pa.ipc.IpcWriteOptions(compression=codec)
    with pa.ipc.new_file(tmp_path / "t", table.schema, options=options) as file:
        file.write_table(table)
    data = (
        (tmp_path / "t").read_bytes().replace(struct.pack("<q", 8 * 777), struct.pack("<q", claim))
    )
    with memory_below(50 * MB):
        refused("the limit" if claim == 2**30 else "damaged", write(tmp_path, data))


def test_an_old_workbook_whose_sectors_form_a_circle_is_refused(tmp_path):
    (book := xlwt.Workbook()).add_sheet("s").write(0, 0, "a")
    book.save(tmp_path / "t")
    data = bytearray((tmp_path / "t").read_bytes())
    (directory,), (chains,) = (struct.unpack_from("<i", data, at) for at in (48, 76))
    struct.pack_into("<i", data, 512 * (chains + 1) + 4 * directory, directory)
    refused("form a circle", write(tmp_path, bytes(data)))
