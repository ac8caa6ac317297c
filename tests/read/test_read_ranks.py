"""Tables that list taxa of several ranks."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chimap
from files import holds, read, refused, says
from samples import lines

SPECIES = np.random.default_rng(0).gamma(0.4, 1, (12, 3))
SPECIES = (100 * SPECIES / SPECIES.sum(axis=0)).round(5)
GENERA = SPECIES.reshape(4, 3, 3).sum(axis=1).round(5)
NAMES = [f"k__K|g__G{k // 3}|s__S{k}" for k in range(12)]
CLADES = [
    ["k__K", 100, 100, 100],
    *([f"k__K|g__G{k}", *row] for k, row in enumerate(GENERA)),
    *([name, *row] for name, row in zip(NAMES, SPECIES, strict=True)),
]
VERSIONS = {
    2: [["ID", *"abc"], ["#SampleID", *["Metaphlan2_Analysis"] * 3], *CLADES],
    3: [
        ["#mpa_v30"],
        ["clade_name", "NCBI_tax_id", *"abc"],
        *([own[0], "2" + "|5" * own[0].count("|"), *own[1:]] for own in CLADES),
    ],
    4: [["#mpa_vJun23"], ["clade_name", *"abc"], *CLADES, [f"{NAMES[0]}|t__SGB1", *SPECIES[0]]],
}


@pytest.mark.parametrize("version", VERSIONS)
def test_metaphlan_gives_its_species_or_another_rank(tmp_path, version):
    table, notices = read(path := lines(tmp_path / "t", VERSIONS[version]))
    holds(table, SPECIES, NAMES)
    says(notices, "the 12 taxa of the rank species were read, and rank=... picks another")
    table, notices = read(path, rank="genus")
    holds(table, GENERA, [own[0] for own in CLADES[1:5]])
    assert notices == ""
    assert read(path, rank="all", keep_totals=True)[0].shape[0] == 17 + (version == 4)
    refused("lists no family; it has kingdom, genus, species", path, rank="family")


def test_a_single_profile(tmp_path):
    header = [
        ["#mpa_v30"],
        ["#SampleID", "Metaphlan_Analysis"],
        ["#clade_name", "NCBI_tax_id", "relative_abundance", "additional_species"],
    ]
    table, _ = read(lines(tmp_path / "t", [*header, *([own[0], 2, own[1]] for own in CLADES)]))
    holds(table, SPECIES[:, :1], NAMES, ["relative_abundance"])


def test_the_notice_says_how_much_is_left_out(tmp_path):
    path = lines(tmp_path / "t", [["clade_name", *"abc"], ["UNCLASSIFIED", 25, 25, 25], *CLADES])
    says(read(path)[1], "which hold 80.0% of the total")


def test_taxa_may_be_columns(tmp_path):
    table, _ = read(lines(tmp_path / "t", zip(["sample", *"abc"], *CLADES, strict=True)))
    holds(table, SPECIES.T, "abc", NAMES)


def test_lineages_without_letters_give_their_lowest_rank(tmp_path):
    rows = ([own[0].replace("__", "").replace("|", "; "), *own[1:]] for own in CLADES)
    assert np.array_equal(
        read(lines(tmp_path / "t", [["taxon", *"abc"], *rows]))[0].values, SPECIES
    )


COLLAPSED = [
    ["k__K;g__A;s__x", 5, 0],
    ["k__K;g__A;s__y", 2, 7],
    ["k__K;g__A", 1, 1],
    ["k__K;g__B;__", 3, 4],
    ["k__K;__;__", 0, 2],
]


def test_reads_that_stop_at_a_higher_rank_are_no_totals_and_can_be_added_up(tmp_path):
    table, notices = read(path := lines(tmp_path / "t", [["#OTU ID", *"ab"], *COLLAPSED]))
    assert (table.shape, notices) == ((5, 2), "")
    table, notices = read(path, rank="genus")
    holds(table, [[8, 8], [3, 4]], ["k__K;g__A", "k__K;g__B"], "ab")
    says(notices, "only the taxa with a known genus were read, which hold 92.0%")


@pytest.mark.parametrize("labels", [("a", "a|b", "c"), ("PWY", "PWY|g__A.s__x", "c")])
def test_other_labels_with_bars_lose_no_row(tmp_path, labels):
    rows = zip(labels, (9, 2, 3), (8, 1, 7), strict=True)
    table, notices = read(lines(tmp_path / "t", [["name", *"ab"], *rows]))
    assert table.row_labels == labels
    says(notices, "seem to include others")


def test_a_rank_needs_taxa(tmp_path):
    refused(
        "needs a column of ranks, or labels",
        lines(tmp_path / "t", [["site", "a"], ["x", 1]]),
        rank="genus",
    )


def test_a_column_of_ranks(tmp_path):
    rows = [
        ["name", "rank", *"ab"],
        ["G", "genus", 9, 5],
        ["x", "species", 2, 1],
        ["y", "species", 6, 3],
    ]
    says(read(path := lines(tmp_path / "t", rows))[1], "column 'rank' has several ranks")
    holds(read(path, rank="species")[0], [[2, 1], [6, 3]], "xy", "ab")


def test_a_taxonomy_summary_of_mothur(tmp_path):
    rows = [
        ["taxlevel", "rankID", "taxon", "daughterlevels", "total", *"ab"],
        [0, 0, "Root", 1, 12, 8, 4],
        [1, 0.1, "Bacteria", 2, 12, 8, 4],
        [2, "0.1.1", "x", 0, 3, 2, 1],
        [2, "0.1.2", "y", 0, 9, 6, 3],
    ]
    table, notices = read(lines(tmp_path / "t", rows))
    holds(table, [[2, 1], [6, 3]], "xy", "ab")
    says(notices, "the 2 taxa of the rank phylum")


def test_a_summary_names_a_lineage_by_its_last_taxon():
    labels = [f"k__Bacteria;p__Firmicutes;c__Clostridia;g__Genus{k};s__" for k in range(12)]
    assert "\ng__Genus7 " in chimap.ca(chimap.Table(SPECIES, labels)).summary()


@given(
    st.dictionaries(
        st.tuples(*[st.integers(0, 2)] * 3), st.tuples(*[st.integers(1, 50)] * 2), min_size=1
    ),
    st.randoms(),
)
def test_each_rank_counts_each_read_once(tmp_path_factory, leaves, random):
    clades = {}
    for lineage, counts in leaves.items():
        for depth in (1, 2, 3):
            name = "|".join(
                f"{letter}__{k}" for letter, k in zip("pgs", lineage[:depth], strict=False)
            )
            clades[name] = np.add(clades.get(name, 0), counts)
    rows = random.sample([[name, *row] for name, row in clades.items()], len(clades))
    path = lines(tmp_path_factory.getbasetemp() / "ranks", [["taxon", *"ab"], *rows])
    for rank in (None, "phylum", "genus"):
        assert (
            read(path, rank=rank)[0].sum(axis=0).tolist()
            == np.sum(list(leaves.values()), axis=0).tolist()
        )


@pytest.mark.parametrize(
    "rows",
    [
        [["k__K;p__F", 90, 80], ["k__K;p__F;c__B", 5, 7], ["k__K;p__P;c__G", 3, 1]],
        [["Action", 9, 5], ["Action|Comedy", 4, 2], ["Action|Drama", 5, 3], ["Drama", 1, 8]],
    ],
)
def test_one_row_that_could_include_others_loses_none(tmp_path, rows):
    assert read(lines(tmp_path / "t", [["name", *"ab"], *rows]))[0].shape == (len(rows), 2)


def test_higher_taxa_may_hold_reads_of_their_own(tmp_path):
    rows = ([name, *np.add(row, 5 ** (2 - name.count("|")))] for name, *row in CLADES)
    holds(read(lines(tmp_path / "t", [["taxon", *"abc"], *rows]))[0], SPECIES + 1, NAMES)


def test_the_root_is_no_kingdom(tmp_path):
    path = lines(tmp_path / "t", [["taxon", "a"], ["Root;K;P;x", 1], ["Root;K;P;y", 2]])
    holds(read(path, rank="phylum")[0], [[3]], ["Root;K;P"], "a")


def test_the_unclassified_reads_may_be_supplementary(tmp_path, run):
    path = lines(tmp_path / "t", [["clade_name", *"abc"], ["UNKNOWN", 5, 9, 2], *CLADES])
    found = json.loads(run("ca", path, "--supplementary-rows", "UNKNOWN", "--json")[1])
    assert (found["rows"]["labels"], found["supplementary_rows"]["labels"]) == (NAMES, ["UNKNOWN"])


def test_a_repeated_sample_gets_its_notice_at_any_rank(tmp_path):
    path = lines(tmp_path / "twice.tsv", [["clade_name", *"aba"], *CLADES])
    with pytest.warns(chimap.ChimapWarning, match="more than one column is labelled 'a'") as said:
        table = chimap.read_table(path, rank="genus")
    assert len(said) == 1
    np.testing.assert_allclose(table.values, GENERA)
