"""Fuzzes read_table: any file gives a table or an InputError. Arguments go to libFuzzer.

An input is a file, then a byte each for its suffix and its options.
"""

import gzip
import importlib
import io
import pkgutil
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np
import openpyxl
import xlwt

with atheris.instrument_imports(include=["chimap"]):
    import chimap

    # They would load later, and not be instrumented.
    for module in pkgutil.iter_modules(
        importlib.import_module("chimap._read").__path__, "chimap._read."
    ):
        importlib.import_module(module.name)

SUFFIXES = ".csv", ".txt", ".mtx", ".cep", ".xlsx", ".xls", ".csv.gz"
OPTIONS = [
    {},
    {"transpose": True, "blank": "zero"},
    {"long": (0, 1, 2)},
    {"header": False, "row_labels": False},
    {"separator": ";", "decimal": ",", "skip_lines": 1},
    {"drop_rows": [0], "columns": ["a", "b"], "encoding": "latin-1"},
]
ROWS = [["", "a", "b", "Total"], ["x", 1, 2.5, 3.5], ["y", 0, 4, 4], ["z", 7, 1, 8]]


def seeds() -> list[tuple[str, bytes]]:
    text = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
    new, old, files = openpyxl.Workbook(), xlwt.Workbook(), (io.BytesIO(), io.BytesIO())
    sheet = old.add_sheet("counts")
    for i, row in enumerate(ROWS):
        new.active.append(row)
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    new.save(files[0])
    old.save(files[1])
    names = "sp1     sp2     \nsite1   site2   \n"
    return [
        (".csv", text.encode()),
        (".csv", ("Title\r\n" + text.replace(",", ";").replace(".", ",")).encode("utf-16")),
        (".csv", b'site,species,n\n"x",a,1\nx,b,2\ny,a,3\n'),
        (".txt", b"# From a BIOM file\n#OTU ID\ta\tb\ttaxonomy\n1\t2\t3\tk__B\n2\t0\t1\tk__A\n"),
        (".mtx", b"%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 3\n2 2 4\n"),
        (".mtx", b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n"),
        (".cep", f"Title\n(I2,2(I2,F3.0))\n2\n 1 1 3. 2 4.\n 2 2 1.\n 0\n{names}".encode()),
        (".xlsx", files[0].getvalue()),
        (".xls", files[1].getvalue()),
        (".csv.gz", gzip.compress(text.encode())),
    ]


def read(data: bytes) -> None:
    if len(data) < 2:
        return
    path = Path(folder, "table" + SUFFIXES[data[-2] % len(SUFFIXES)])
    path.write_bytes(data[:-2])
    try:
        table = chimap.read_table(path, **OPTIONS[data[-1] % len(OPTIONS)])
    except chimap.InputError:
        return
    for labels, size in zip((table.row_labels, table.column_labels), table.shape, strict=True):
        assert labels is None or len(labels) == size
    assert np.issubdtype(table.values.dtype, np.number)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        (corpus := Path(folder, "seeds")).mkdir()
        for k, (suffix, content) in enumerate(seeds()):
            (corpus / str(k)).write_bytes(content + bytes([SUFFIXES.index(suffix), 0]))
        replay = any(Path(own).is_file() for own in sys.argv[1:])
        atheris.Setup(sys.argv + ([] if replay else [str(corpus)]), read)
        atheris.Fuzz()
