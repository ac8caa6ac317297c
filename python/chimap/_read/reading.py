"""From a file to its table, step by step."""

from __future__ import annotations

from pathlib import Path

from .._base.errors import InputError
from .._inputs.table import Table
from .formats import open_format
from .layout import Layout
from .options import Options
from .picks import picked
from .ranks import at_one_rank, lines_of_rank
from .records import read_records
from .repeats import note_repeats, summed, takes_a_rank
from .source import open_source
from .strays import note_strays
from .totals import without_totals
from .wide import read_wide


def open_file(path: Path, options: Options) -> Layout | Table:
    return open_format(open_source(path), options)


def open_variables(path: Path, options: Options) -> Layout:
    if isinstance(layout := open_file(path, options), Table):
        raise InputError(f"{path} is a table of counts; variables need a file with named columns")
    return layout


def read_file(path: Path, options: Options) -> Table:
    opened, name = open_file(path, options), str(path)
    is_wide = not isinstance(opened, Table) and options.long is None
    if isinstance(opened, Table):
        part = picked(opened, options)
    else:
        opened, options = lines_of_rank(opened, options)
        if options.long is None:
            part = read_wide(opened, options)
        else:
            part = picked(read_records(opened, options.long, options), options)
    del opened
    if 0 in part.table.shape:
        raise InputError(f"{path}: no rows or no columns are left to read")
    if (table := at_one_rank(name, part.table, options)) is not part.table:
        part = part._replace(table=table, other_rows=0.0, other_columns=0.0)
    if is_wide and takes_a_rank(options):
        note_repeats(name, table.row_labels or (), "row", options)
        note_repeats(name, table.column_labels or (), "column", options)
    table = without_totals(name, part, options)
    if options.sum_repeats:
        table = summed(name, table, options)
    if is_wide:
        note_strays(name, table, options)
    return table.T if options.transpose else table
