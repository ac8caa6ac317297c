"""The files of CANOCO and the Cornell Ecology Programs."""

import re

import numpy as np
import pytest

import chimap
from files import holds, read, write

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
        (" 1 1 ", ".  1 ", "line 4: the sample's number must be 1 or more"),
        (" 3 3", ".0 3", "line 8: the sample's number must be 1 or more"),
        (" 3 3", " \u0660 3", "line 8: the sample's number must be 1 or more"),
        (" 2 3 ", "\n 2 3 ", "line 6: it is blank"),
        ("F5.1", "A5", "format is not understood"),
        ("2(I2,F5.1)", "999999(999999(I2,F5.1))", "repeats too often"),
        ("\n2\n", "\n2000000000\n", "up to 1,000,000"),
    ],
)
def test_a_faulty_cornell_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(chimap.InputError, match=message):
        read(write(tmp_path, CONDENSED.replace(old, new)))


def test_a_zero_with_a_point_ends_the_samples(tmp_path):
    table = chimap.read_table(write(tmp_path, CONDENSED.replace("\n 0\n", "\n0.\n") + NAMES))
    assert np.asarray(table).tolist() == [[1, 20, 0], [4, 0.5, 6], [7, 8, 1200]]


@pytest.mark.parametrize("description", ["(I2,2(I2,F3.0))777777", "(I2,9F3.0)\n777777"])
def test_a_cornell_record_that_only_claims_to_be_huge_is_refused(tmp_path, description):
    (path := tmp_path / "claim.cep").write_text(f"Title\n{description}\n 1 1 3.\n 0\n")
    with pytest.raises(chimap.InputError, match=r"line [23]: a record cannot have 777,777 values"):
        chimap.read_table(path)


TABLE = [[1, 20, 0], [4, 0, 6], [0, 8, 9]]
COUPLETS = "    1    1   1.    2  20.\n    2    1   4.    3   6.\n    3    2   8.    3   9.\n"
PAIRS, WHOLE = "(I5,2(I5,F5.0))", COUPLETS.replace(".", " ").replace(" \n", "\n")
AS_FORTRAN_READS = {
    "integer couplets": f"(I5,3(I5,I5))\n3\n{WHOLE}    0\n",
    "integer couplets without a group": f"(5I5)\n2\n{WHOLE}    0\n",
    "a zero couplet": f"(I5,3(I5,F5.0))\n3\n{COUPLETS.rstrip()}   11   0.\n    0\n",
    "an end record of two lines": "(I5,2E10.3/(5X,2E10.3))\n3\n"
    + "".join(
        f"{site:5}{a:10.3E}{b:10.3E}\n     {c:10.3E}\n"
        for site, (a, b, c) in zip((1, 2, 3, 0), [*TABLE, [0, 0, 0]], strict=True)
    ),
    "tabs and exponents": "(I5,TR9,TL7,1PE9.2,2ES9.2E2)\n3\n"
    + "".join(f"{k:5}##{a:9.2E}{b:9.2E}{c:9.2E}\n" for k, (a, b, c) in enumerate(TABLE, 1))
    + "    0\n",
    "a scale factor": "(I5,1P,2(I5,F5.0))\n2\n"
    + re.sub(r" (..)\.", r"\g<1>0.", COUPLETS)
    + "    0\n",
    "a negative site": f"{PAIRS}\n2\n{COUPLETS}   -1\n",
    "text after column 70": f"{PAIRS:68} 2CARD0002\n{COUPLETS}    0\n",
    "text after the count": f"{PAIRS}\n2  couplets\n{COUPLETS}    0\n",
    **{
        f"a slash after the last value, and {gap!r}": "(I5,3F5.0/(5X,3F5.0))\n3\n"
        + "".join(
            f"{k % 4:5}{a:5}{b:5}{c:5}{gap}" for k, (a, b, c) in enumerate([*TABLE, [0] * 3], 1)
        )
        for gap in ("\n\n", "\n")
    },
}


@pytest.mark.parametrize("variant", AS_FORTRAN_READS)
def test_a_file_is_read_as_fortran_reads_it(tmp_path, variant):
    table, notices = read(write(tmp_path, f"Title\n{AS_FORTRAN_READS[variant]}{NAMES}"))
    holds(table, TABLE)
    assert notices == ""


def test_a_species_with_a_zero_couplet_and_a_name_is_kept(tmp_path):
    body = f"Title\n{PAIRS}\n2\n{COUPLETS}    3    4   0.\n    0\n{NAMES.replace('c', 'c       d')}"
    holds(read(write(tmp_path, body))[0], np.c_[TABLE, [0] * 3], columns="abcd")


@pytest.mark.parametrize(
    ("encoding", "width_in"), [("utf-8", "utf-8"), ("utf-8", "cp1252"), ("cp1252", "cp1252")]
)
def test_the_width_of_a_name_is_in_bytes_unless_an_editor_counted_letters(
    tmp_path, encoding, width_in
):
    species, sites = ("Poa.tri", "Bäume", "Carex.ac"), ("Köln-01", "Bonn-002", "Ulm--003")
    names = (b"".join(own.encode(width_in).ljust(8) for own in side) for side in (species, sites))
    text = f"Title\n{PAIRS}\n2\n{COUPLETS}    0\n" + b"\n".join(names).decode(width_in)
    holds(read(write(tmp_path, text.encode(encoding)))[0], TABLE, sites, species)
