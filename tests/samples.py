"""A small file of each format, by the format's own library where it has one. The fuzzer's seeds.

Those in `COUNTS` hold `CELLS`, and those in `SURVEYS` hold `ANSWERS`.
"""

import csv
import gzip
import json
import tarfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import scipy.io
import scipy.sparse as sp

biom, h5py = pytest.importorskip("biom"), pytest.importorskip("h5py")

CELLS = np.array([[9, 1, 0, 2], [6, 3, 1, 0], [3, 6, 2, 1], [1, 4, 7, 0], [0, 2, 9, 5]])
ROWS, COLUMNS = [f"S{k}" for k in range(5)], ["oak", "ash", "élm", "yew"]
FRAME = pd.DataFrame(CELLS, ROWS, COLUMNS)
LEVELS = ["low", "middle", "high"]
CODES = np.array([[0, 0], [0, 1], [1, 1], [1, 2], [2, 2], [2, 0], [0, 1], [1, 0]])
ANSWERS = pd.DataFrame(
    {
        name: pd.Categorical.from_codes(own, LEVELS)
        for name, own in zip(("Q1", "Q2"), CODES.T, strict=True)
    },
    [f"R_{k}" for k in range(8)],
)


def lines(path, rows, separator="\t"):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator, lineterminator="\n").writerows(rows)
    return path


def tenx_folder(path, names=COLUMNS, kinds=("Gene Expression",) * 4, packed=True, prefix=""):
    """Without `kinds`, as before Cell Ranger 3."""
    path.mkdir(parents=True, exist_ok=True)
    scipy.io.mmwrite(
        path / f"{prefix}matrix.mtx", sp.coo_array(CELLS.T), comment="metadata_json: {}"
    )
    features = [[f"E{k}", name, *(kinds or ())[k : k + 1]] for k, name in enumerate(names)]
    lines(path / f"{prefix}{'features' if kinds else 'genes'}.tsv", features)
    lines(path / f"{prefix}barcodes.tsv", [[label] for label in ROWS])
    for file in list(path.glob("*.[mt][ts][xv]")) if packed else ():
        file.with_name(f"{file.name}.gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()
    return path


def tenx_tar(path):
    with tarfile.open(path, "w:gz") as tar:
        tar.add(tenx_folder(path.parent / "packed", kinds=None, packed=False), "matrices/hg19")
    return path


def _fixed(texts):
    return np.array([text.encode() for text in texts])


def _entries(group, index_type=np.int64):
    table = sp.csr_array(CELLS)
    group["data"] = table.data.astype(np.int32)
    group["indices"], group["indptr"] = (
        own.astype(index_type) for own in (table.indices, table.indptr)
    )


def tenx_h5(path, genomes=None):
    """With `genomes`, as before Cell Ranger 3."""
    with h5py.File(path, "w") as file:
        for name in genomes or ["matrix"]:
            _entries(group := file.create_group(name), np.uint32)
            group["barcodes"], group["shape"] = _fixed(ROWS), np.array([4, 5], np.int32)
            ids, names = ("genes", "gene_names") if genomes else ("features/id", "features/name")
            group[ids], group[names] = _fixed("EFGH"), _fixed(COLUMNS)
            if not genomes:
                group["features/feature_type"] = _fixed(["Gene Expression"] * 4)
    return path


def h5ad(path):
    """tests/single_cell has files that anndata writes."""
    with h5py.File(path, "w") as file:
        _entries(file.create_group("X"))
        file["X"].attrs.update({"encoding-type": "csr_matrix", "shape": CELLS.shape})
        for side, labels in (("obs", ROWS), ("var", COLUMNS)):
            file[f"{side}/names"] = np.array(labels, h5py.string_dtype())
            file[side].attrs["_index"] = "names"
    return path


def biom_json(path):
    path.write_text(biom.Table(CELLS.T, COLUMNS, ROWS).to_json("test"), "utf-8")
    return path


def biom_hdf5(path):
    with h5py.File(path, "w") as file:
        biom.Table(CELLS.T, COLUMNS, ROWS).to_hdf5(file, "test")
    return path


def mothur(path):
    rows = ([0.03, label, 4, *row] for label, row in zip(ROWS, CELLS, strict=True))
    return lines(path, [["label", "Group", "numOtus", *COLUMNS], *rows])


def by(write):
    return lambda path: (write(path), path)[1]


COUNTS = {
    "10x": tenx_folder,
    "10x old": lambda path: tenx_folder(path, kinds=None, packed=False),
    "10x prefixed": lambda path: tenx_folder(path, prefix="GSM1_"),
    "10x tar": tenx_tar,
    "10x h5": tenx_h5,
    "10x h5 old": lambda path: tenx_h5(path, ["hg19"]),
    "h5ad": h5ad,
    "biom json": biom_json,
    "biom hdf5": biom_hdf5,
    "mothur": mothur,
    "parquet": by(FRAME.to_parquet),
    "feather": by(FRAME.reset_index(names="site").to_feather),
    "ods": by(lambda path: FRAME.to_excel(path, engine="odf")),
    "spss": by(lambda path: pyreadstat.write_sav(FRAME.reset_index(names="site"), path)),
    "stata": by(lambda path: FRAME.to_stata(path, version=118)),
}


def qualtrics_rows():
    ids = [
        json.dumps({"ImportId": own})
        for own in ("startDate", "finished", "_recordId", "QID1", "QID2", "QID3_TEXT")
    ]
    return [
        ["StartDate", "Finished", "ResponseId", "Q1", "Q2", "Q3"],
        ["Start Date", "Finished", "Response ID", "How warm,\nreally?", "How dry?", "Why?"],
        ids,
        *(
            [f"2024-05-0{k + 1} 10:00", k % 2, *row, f"Reason {k}."]
            for k, row in enumerate(ANSWERS.itertuples())
        ),
    ]


def surveymonkey_rows():
    return [
        ["Respondent ID", "Collector ID", "Start Date", "Q1", "Q2", "Why?"],
        ["", "", "", "Response", "Response", "Open-Ended Response"],
        *([label, 77, "5/1/2024", *row, f"As {label}."] for label, *row in ANSWERS.itertuples()),
    ]


def qiime(path):
    header = [["# A study"], ["sample-id", "Q1", "Q2"], ["#q2:types", "categorical", ""]]
    return lines(path, [*header, *ANSWERS.itertuples()])


def labelled_codes(write, **options):
    codes = pd.DataFrame({"id": ANSWERS.index, "Q1": CODES[:, 0] + 1, "Q2": CODES[:, 1] + 1})
    labels = {name: dict(enumerate(LEVELS, 1)) for name in ANSWERS}
    return by(lambda path: write(codes, path, variable_value_labels=labels, **options))


SURVEYS = {
    "qualtrics": lambda path: lines(path, qualtrics_rows(), ","),
    "surveymonkey": lambda path: lines(path, surveymonkey_rows(), ","),
    "qiime": qiime,
    "spss": labelled_codes(pyreadstat.write_sav, row_compress=True),
    "zsav": labelled_codes(pyreadstat.write_sav, compress=True),
    "stata": labelled_codes(pyreadstat.write_dta),
    "old stata": by(lambda path: ANSWERS.to_stata(path, version=114)),
    "parquet": by(ANSWERS.to_parquet),
    "feather": by(ANSWERS.to_feather),
}
