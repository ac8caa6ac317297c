"""The codes of cover-abundance scales."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from chimap import reference
from files import holds, read, refused, says, write

RELEVES = "taxon,family,a,b,c\nx,Poaceae,3,.,r\ny,Poaceae,+,2a,1\nz,Juncaceae,0,5,\n"
ORDINAL = [[7, 0, 1], [2, 5, 3], [0, 9, 0]]


def test_a_named_scale_or_the_users_own(tmp_path):
    table, notices = read(path := write(tmp_path, RELEVES), cover="van-der-maarel")
    holds(table, ORDINAL)
    says(notices, "set aside as text: column 'family'")
    holds(read(path, cover="Braun-Blanquet")[0], [[37.5, 0, 0.05], [0.55, 8.75, 3], [0, 87.5, 0]])
    holds(read(path, cover={"r": 1, "+": 2, 1: 3, "2a": 5, 3.0: 7, "5": 9})[0], ORDINAL)


@pytest.mark.parametrize(
    ("scale", "codes", "limits"),
    [  # Of coverscale in R's vegan.
        ("braun-blanquet", "r + 1 2 3 4 5", [0, 0.1, 1, 5, 25, 50, 75, 100]),
        ("domin", "+ 1 2 3 4 5 6 7 8 9 X", [0, 0.01, 0.1, 1, 5, 10, 25, 33, 50, 75, 90, 100]),
    ],
)
def test_the_percentages_are_the_midpoints_of_the_classes(tmp_path, scale, codes, limits):
    path = write(tmp_path, "taxon,a\n" + "".join(f"s{code},{code}\n" for code in codes.split()))
    found = read(path, cover=scale)[0].values[:, 0]
    assert found == pytest.approx(np.convolve(limits, [0.5, 0.5], "valid"))


def test_records_and_typed_columns_take_codes(tmp_path):
    path = write(tmp_path, "plot,species,cover\nx,a,+\nx,b,2B\ny,a,4\n")
    refused(
        "line 2, column 'cover': '\\+' .* Braun-Blanquet", path, long=("plot", "species", "cover")
    )
    table, _ = read(path, long=("plot", "species", "cover"), cover="van der Maarel")
    holds(table, [[2, 6], [8, 0]], "xy", "ab")
    pd.DataFrame({"a": ["+", "4"], "b": [1.0, None]}, list("xy")).to_parquet(path)
    holds(read(path, cover="van-der-maarel")[0], [[2, 3], [8, 0]], "xy", "ab")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            RELEVES,
            "line 2, column 'c': 'r' .* Braun-Blanquet cover codes; pass cover='braun-blanquet'",
        ),
        ("taxon,a,b\nx,1,+\ny,4,+\nz,2,r\n", "Braun-Blanquet"),
        ("taxon,a,b\nx,+,10\ny,7,2\nz,2,8\n", "Domin cover codes; pass cover='domin'"),
        ("taxon,a,b\nx,+,100\ny,70,2\nz,2,8\n", "is not a number; correct it"),
    ],
)
def test_without_the_option_the_error_names_the_scale(tmp_path, content, message):
    refused(message, write(tmp_path, content))


@pytest.mark.parametrize("code", ["6", "2.3", "+.2", "2c", "l"])
def test_a_code_of_no_scale_is_refused(tmp_path, code):
    path = write(tmp_path, RELEVES.replace(",5,", f",{code},"))
    message = f"line 4, column 'b': '{re.escape(code)}' is not a code"
    refused(message, path, cover="braun-blanquet")


def test_an_unknown_cover_is_no_absence(tmp_path):
    refused(
        "the cell is 'NA'", write(tmp_path, RELEVES.replace(",5,", ",NA,")), cover="van-der-maarel"
    )


@pytest.mark.parametrize("cover", ["londo", {}, {"r": -1}, {"r": "1"}, {"r": np.nan}, 3])
def test_a_faulty_scale_is_refused(tmp_path, cover):
    refused("cover (must be|gives)", write(tmp_path, RELEVES), cover=cover)


@pytest.mark.parametrize("scale", ["van-der-maarel", "r=1,+=2,1=3,2a=5,3=7,5=9"])
def test_the_command_line_takes_a_scale(tmp_path, run, scale):
    path = write(tmp_path, RELEVES)
    assert "pass --cover braun-blanquet" in run("ca", path)[2]
    found = json.loads(run("ca", path, "--cover", scale, "--json")[1])
    assert found["inertias"] == pytest.approx(reference.ca(np.array(ORDINAL)).inertias)


def test_no_species_is_taken_for_a_header_a_note_or_an_absence(tmp_path):
    scale = {"cover": "van-der-maarel"}
    refused("labels seem to be missing", write(tmp_path, "x,+,2,1\ny,r,1,5\nz,.,3,2\n"), **scale)
    refused("'a' holds cover codes", write(tmp_path, "a,b,taxon\n+,1,x\n2,r,y\n"), **scale)
    table, _ = read(write(tmp_path, "taxon,a,b,c,d\nx,1,r,3,1\n\ny,,+,,\n"), **scale)
    assert table.row_labels == ("x", "y")
    path = write(tmp_path, "plot,taxon,cover\np,x,+\np,y,\n")
    refused(
        "line 3, column 'cover': the cell is blank", path, long=("plot", "taxon", "cover"), **scale
    )


def test_a_column_of_signs_is_no_cover(tmp_path):
    table, _ = read(write(tmp_path, "taxon,gram,a,b\nx,+,1,0\ny,-,0,1\nz,+,1,1\n"))
    assert table.column_labels == ("a", "b")
