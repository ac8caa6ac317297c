"""`read_table`. The readers themselves load on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from .._base.types import PathLike, Subset
from .._inputs.table import Table


def read_table(
    path: PathLike,
    *,
    sheet: str | int | None = None,
    transpose: bool = False,
    long: Sequence[str] | None = None,
    rows: Subset = None,
    columns: Subset = None,
    drop_rows: Subset = None,
    drop_columns: Subset = None,
    row_labels: str | bool | None = None,
    header: bool | None = None,
    skip_lines: int | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    blank: Literal["auto", "zero", "raise"] = "auto",
    keep_totals: bool = False,
    threads: int | None = None,
) -> Table:
    """Read a table from CSV, TSV, Excel, QIIME, Matrix Market or CANOCO, compressed or not.

    An ordinary file needs no option. Whatever is set aside or assumed is reported as a
    `ChimapWarning`, and an ambiguous file raises an `InputError` that names the option to give.
    Labels stay text, as they were typed.

    Parameters
    ----------
    path : str or path
    sheet : str or int, optional
        Its name, or its position from 0. By default the first visible one with a table.
    transpose : bool
    long : two or three column names, optional
        For a file of records: the columns that hold each record's row, its column and its amount.
        Amounts add up; without them, records are counted.
    rows, columns, drop_rows, drop_columns : labels, positions or boolean mask, optional
        Those of the returned table to keep, in the file's order, or to leave out.
    row_labels : str or bool, optional
        The name of the column of labels, True for the first column, or False for none.
    header : bool, optional
        Whether the table starts with column labels. Without them, columns are "1", "2" and so on.
    skip_lines : int, optional
        The number of lines above the table, blank ones included.
    separator : str, optional
        One character. A space stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then set off thousands.
    encoding : str, optional
        For a file without a byte-order mark.
    blank : {"auto", "zero", "raise"}
        "auto" takes blanks and dashes as zeros if the table has no written zero, and else refuses
        them. "zero" takes them, and words such as NA, as zeros.
    keep_totals : bool
        Do not look for rows and columns that are totals.
    threads : int, optional
        As in `ca`.

    Examples
    --------
    >>> chimap.read_table("examples/north_sea.csv", transpose=True, drop_rows=["R1", "R2"]).shape
    (11, 10)
    """
    keywords = {name: value for name, value in locals().items() if name != "path"}

    from .._base.files import as_path
    from .formats import read_file
    from .options import Options

    return read_file(as_path(path), Options(**keywords).checked())
