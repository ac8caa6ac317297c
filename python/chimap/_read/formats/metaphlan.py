"""The profiles of MetaPhlAn, merged or single. `ranks` then picks one rank of their clades."""

from __future__ import annotations

from ..layout import Layout
from ..options import Options
from ..search import body_of, header_below_titles
from ..sheet import Records, Sheet

_NO_SAMPLES = {
    *("ncbi_tax_id", "clade_taxid", "additional_species"),
    *("coverage", "estimated_number_of_reads_from_the_clade"),
}


def find(sheet: Sheet, records: Records, options: Options) -> Layout | None:
    found = header_below_titles(sheet, records, lambda own: own[0].lstrip("#") == "clade_name")
    if found is not None:
        names = sheet.fields(found[0])
        body = body_of(sheet, found[1:], found[0])
        layout = Layout(
            sheet, names, 0, body, labels=0, is_ragged=names[-1] == "additional_species"
        )
        return layout.without(
            (j for j, own in enumerate(names) if own.lower() in _NO_SAMPLES), options
        )
    # Version 2 merges the line that names each profile as if it were a clade.
    if len(records) > 2 and sheet.start_of(records[1], 1) == ["#SampleID"]:
        names = sheet.fields(records[0])
        if names[0] == "ID" and not sheet.has_numbers(records[1]):
            return Layout(sheet, names, 0, records[2:], labels=0, subheaders=[records[1]])
    return None
