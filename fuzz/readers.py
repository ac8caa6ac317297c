"""Fuzzes the readers: any file gives a result or an InputError. Arguments go to libFuzzer.

An input is a file, then a byte for the reader and its options.
"""

import gzip
import importlib
import io
import pkgutil
import sys
import tarfile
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
    for module in pkgutil.walk_packages(
        importlib.import_module("chimap._read").__path__, "chimap._read."
    ):
        importlib.import_module(module.name)

sys.path.append(str(Path(__file__).parents[1] / "tests"))
samples = importlib.import_module("samples")

OPTIONS = [
    {},
    {"transpose": True, "blank": "zero"},
    {"long": ("site", "species", "n")},
    {"header": False, "row_labels": False},
    {"separator": ";", "decimal": ",", "skip_lines": 1},
    {"drop_rows": [0], "columns": ["a", "b"], "encoding": "latin-1"},
    {"cover": "braun-blanquet", "sum_repeats": True},
    {"rank": "genus", "drop_columns": "a*"},
    {"skip_after_header": 1},
    {"cutoff": 0.03},
]
OF_VARIABLES = [{}, {"categorical": True}, {"drop_rows": [0], "library": "pyarrow"}]
ROWS = [["", "a", "b", "Total"], ["x", 1, 2.5, 3.5], ["y", 0, 4, 4], ["z", 7, 1, 8]]


def seeds() -> list[bytes]:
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
    taxa = "k__K\t9\t8\nk__K|g__G\t9\t8\nk__K|g__G|s__a\t4\t8\nk__K|g__G|s__b\t5\t0\n"
    texts = [
        text,
        'site,species,n\n"x",a,1\nx,b,2\ny,a,3\n',
        "taxon,a,b\nx,+,2a\ny,.,r\nx,5,1\n",
        "# From a BIOM file\n#OTU ID\ta\tb\ttaxonomy\n1\t2\t3\tk__B\n2\t0\t1\tk__A\n",
        f"#mpa_v30\nclade_name\ta\tb\n{taxa}",
        "taxlevel\trankID\ttaxon\tdaughterlevels\ttotal\ta\n1\t0.1\tK\t1\t3\t3\n6\t0.1.1\tG\t0\t3\t3\n",
        "id\ta\tb\n#q2:types\tnumeric\t\n#q2:missing\tINSDC:missing\nx\tmissing\t1\ny\t2\n",
        "%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 3\n2 2 4\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
        f"Title\n(I2,2(I2,F3.0))\n2\n 1 1 3. 2 4.\n 2 2 1.\n 0\n{names}",
        f"Title\n(I2,2F3.0/(2X,2F3.0)) 2\n 1 1. 3.\n\n 2 2. 1.\n\n-1\n\nö{names}",
    ]
    writers = [*samples.COUNTS.values(), *samples.SURVEYS.values()]
    written = [write(Path(folder, f"sample{k}")) for k, write in enumerate(writers)]
    with tarfile.open(
        fileobj=(archive := io.BytesIO()), mode="w", format=tarfile.USTAR_FORMAT
    ) as tar:
        tar.add(samples.tenx_folder(Path(folder, "10x"), packed=False), "10x")
    contents = [path.read_bytes() for path in written if path.is_file()]
    return [
        *(own.encode() for own in texts),
        ("Title\r\n" + text.replace(",", ";").replace(".", ",")).encode("utf-16"),
        gzip.compress(text.encode()),
        *(own.getvalue() for own in (*files, archive)),
        # HDF5 and SPSS are their libraries' to parse, and each takes another process.
        *(own for own in contents if not own.startswith((b"\x89HDF", b"$FL"))),
    ]


def read(data: bytes) -> None:
    if not data:
        return
    path, choice = Path(folder, "table"), data[-1] % (len(OPTIONS) + len(OF_VARIABLES))
    path.write_bytes(data[:-1])
    try:
        if choice >= len(OPTIONS):
            assert min(chimap.read_variables(path, **OF_VARIABLES[choice - len(OPTIONS)]).shape) > 0
            return
        table = chimap.read_table(path, **OPTIONS[choice])
    except chimap.InputError:
        return
    for labels, size in zip((table.row_labels, table.column_labels), table.shape, strict=True):
        assert labels is None or len(labels) == size
    assert np.issubdtype(table.values.dtype, np.number)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        (corpus := Path(folder, "seeds")).mkdir()
        for k, content in enumerate(seeds()):
            for choice in (0, len(OPTIONS)):
                (corpus / f"{k}-{choice}").write_bytes(content + bytes([choice]))
        replay = any(Path(own).is_file() for own in sys.argv[1:])
        atheris.Setup(sys.argv + ([] if replay else [str(corpus)]), read)
        atheris.Fuzz()
