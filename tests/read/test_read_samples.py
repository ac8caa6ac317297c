"""What holds for every format."""

import gzip
import json
import sys

import numpy as np
import pytest
import scipy.sparse as sp

import chimap
from chimap import reference
from files import holds, read, refused, variables, write
from samples import ANSWERS, CELLS, CODES, COLUMNS, COUNTS, LEVELS, ROWS, SURVEYS

FILES = {name: own for name, own in COUNTS.items() if "10x" not in name or "h5" in name}


@pytest.mark.parametrize("name", COUNTS)
def test_counts_are_read_without_an_option_or_a_notice(tmp_path, name):
    table, notices = read(COUNTS[name](tmp_path / "t"))
    holds(table, CELLS, ROWS, COLUMNS)
    assert sp.issparse(table.values) == name.startswith(("10x", "h5ad", "biom"))
    assert notices == ""


@pytest.mark.parametrize("name", COUNTS)
def test_rows_and_columns_are_picked_after_transposing(tmp_path, name):
    table, _ = read(COUNTS[name](tmp_path / "t"), transpose=True, drop_rows="ash", columns="S[0-2]")
    holds(table, CELLS[:3, [0, 2, 3]].T, ["oak", "élm", "yew"], ROWS[:3])


@pytest.mark.parametrize("name", FILES)
def test_a_packed_file_is_read(tmp_path, name):
    packed = gzip.compress(FILES[name](tmp_path / "t").read_bytes())
    holds(read(write(tmp_path, packed))[0], CELLS, ROWS, COLUMNS)


@pytest.mark.parametrize("name", [own for own in FILES if own != "mothur"])
def test_a_cut_off_file_is_refused(tmp_path, name):
    whole = FILES[name](tmp_path / "t").read_bytes()
    for length in (len(whole) // 3, len(whole) - 40):
        refused("t.csv", write(tmp_path, whole[:length]))


@pytest.mark.parametrize("name", COUNTS)
@pytest.mark.slow
def test_counts_go_from_the_command_line_to_a_map(tmp_path, run, name):
    status, out, err = run(
        "ca", COUNTS[name](tmp_path / "t"), "--json", "--plot", tmp_path / "m.svg"
    )
    assert (status, err) == (0, "")
    assert json.loads(out)["inertias"] == pytest.approx(reference.ca(CELLS).inertias)
    assert "yew" in (tmp_path / "m.svg").read_text("utf-8")


@pytest.mark.parametrize("name", SURVEYS)
@pytest.mark.slow
def test_answers_go_from_the_command_line_to_a_map(tmp_path, run, name):
    path, picture = SURVEYS[name](tmp_path / "t"), tmp_path / "m.svg"
    status, out, _ = run("mca", path, "--json", "--plot", picture, "--inertia", "indicator")
    found = json.loads(out)
    assert (status, found["questions"], found["rows"]["labels"]) == (
        0,
        ["Q1", "Q2"],
        list(ANSWERS.index),
    )
    assert found["inertias"] == pytest.approx(
        reference.ca(np.hstack(np.eye(3)[CODES.T])).inertias[:4]
    )
    assert "middle" in picture.read_text("utf-8")


@pytest.mark.parametrize("name", SURVEYS)
def test_answers_keep_their_labels_and_any_declared_order(tmp_path, name):
    frame, _ = variables(SURVEYS[name](tmp_path / "t"))
    assert frame.astype(str).to_dict() == ANSWERS.astype(str).to_dict()
    is_text = name in ("qualtrics", "surveymonkey", "qiime")
    assert list(frame["Q1"].cat.categories) == (sorted(LEVELS) if is_text else LEVELS)


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("h5ad", "h5py", "hdf5"),
        ("parquet", "pyarrow", "arrow"),
        ("spss", "pyreadstat", "readstat"),
        ("ods", "python_calamine", "opendocument"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch, name, module, extra):
    path = COUNTS[name](tmp_path / "t")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ModuleNotFoundError, match=rf'pip install "chimap\[{extra}\]"'):
        chimap.read_table(path)


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("10x", {"layer": "raw"}),
        ("h5ad", {"features": "all"}),
        ("biom json", {"cover": "domin"}),
        ("parquet", {"skip_lines": 1}),
        ("ods", {"cutoff": 0.03}),
        ("mothur", {"sheet": 0}),
    ],
)
def test_an_option_of_another_format_is_refused(tmp_path, name, option):
    refused(f"so {next(iter(option))}=... does not apply", COUNTS[name](tmp_path / "t"), **option)


@pytest.mark.parametrize(
    "start", ["PAR1", "FEA1", "ARROW1", "$FL2", "label", "ustar", "ResponseId"]
)
def test_text_that_starts_like_another_format_is_text(tmp_path, start):
    holds(
        read(write(tmp_path, f"{start}\ta\tb\nx\t1\t2\ny\t3\t4\n"))[0], [[1, 2], [3, 4]], "xy", "ab"
    )
