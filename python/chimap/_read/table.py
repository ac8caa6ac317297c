"""`read_table` and `read_variables`. The readers themselves load on first use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from .._base.export import Library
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
    skip_after_header: int | None = None,
    sum_repeats: bool = False,
    cover: str | Mapping[Any, float] | None = None,
    rank: str | None = None,
    cutoff: str | float | None = None,
    features: str | None = None,
    layer: str | None = None,
) -> Table:
    """Read a table from a file, whose contents tell its format.

    It may be text, a spreadsheet, Parquet, Feather, SPSS, Stata, Matrix Market or CANOCO, or come
    from 10x, AnnData, BIOM, QIIME, mothur or MetaPhlAn; compressed or not. 10x, h5ad and BIOM give
    cells or samples as rows.

    An ordinary file needs no option. Whatever is set aside or assumed is reported as a
    `ChimapWarning`, and an ambiguous file raises an `InputError` that names the option to give.
    Labels stay text, as they were typed.

    Parameters
    ----------
    path : str or path
        A file, or a folder from 10x.
    sheet : str or int, optional
        The sheet of a workbook: its name, or its position from 0. By default the first visible one
        with a table.
    transpose : bool
        Make the file's rows the columns of the table.
    long : two or three column names, optional
        For a file of records: the columns that hold each record's row, its column and its amount.
        Amounts add up; without them, records are counted.
    rows, columns, drop_rows, drop_columns : labels, positions or boolean mask, optional
        Those of the returned table to keep, in the file's order, or to leave out. A name that is no
        label may be a pattern, such as ``"Otu*"`` or ``re.compile("^MT-")``.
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
        The encoding of a text file without a byte-order mark.
    blank : {"auto", "zero", "raise"}
        "auto" takes blanks and dashes as zeros if the table has no written zero, and else refuses
        them. "zero" takes them, and words such as NA, as zeros.
    keep_totals : bool
        Do not look for rows and columns that are totals.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.
    skip_after_header : int, optional
        The number of lines between the column labels and the first row, such as one of units.
    sum_repeats : bool
        Add up the rows that share a label, and the columns that do.
    cover : {"braun-blanquet", "van-der-maarel", "domin"} or dict, optional
        For cells that are cover codes: a scale, or the amount for each code. The first and the last
        give mid-point percentages, and the second the ordinal values 1 to 9 for the first's codes.
    rank : str, optional
        The rank of the taxa, from "domain" to "strain". A table that lists every rank gives its
        species by default, and "all" leaves it as it is.
    cutoff : str or float, optional
        One of the labels of a mothur shared file. By default the first.
    features : str, optional
        A feature type of 10x data, or "all"; in an old HDF5 file, a genome. By default genes.
    layer : str, optional
        A layer of an h5ad file, or "raw". By default X.

    Returns
    -------
    Table
        The numbers, with the labels of their rows and columns.

    Examples
    --------
    >>> chimap.read_table("examples/north_sea.csv", transpose=True, drop_rows=["R1", "R2"]).shape
    (11, 10)
    """
    keywords = {name: value for name, value in locals().items() if name != "path"}

    from .._base.files import as_path
    from .options import Options
    from .reading import read_file

    return read_file(as_path(path), Options(**keywords).checked())


def read_variables(
    path: PathLike,
    *,
    categorical: Sequence[Any] | str | bool = False,
    sheet: str | int | None = None,
    rows: Subset = None,
    columns: Subset = None,
    drop_rows: Subset = None,
    drop_columns: Subset = None,
    row_labels: str | bool | None = None,
    header: bool | None = None,
    skip_lines: int | None = None,
    skip_after_header: int | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    library: Library | None = None,
) -> Any:
    """Read predictors or answers as a data frame, by the rules of the command line.

    The file may be text, a spreadsheet, Parquet, Feather, SPSS or Stata, QIIME 2 metadata, or an
    export of Qualtrics or SurveyMonkey. A column is categorical if the file says so, if it has no
    number, or if it is mostly ranges such as ``15-24``. Blanks and NA are missing values.

    Parameters
    ----------
    path : str or path
        The file.
    categorical : names or bool
        Columns to read as categories whatever they hold. True is for all, as in a survey.
    sheet : str or int, optional
        The sheet of a workbook: its name, or its position from 0.
    rows, columns, drop_rows, drop_columns : labels, positions or boolean mask, optional
        Those to keep, in the file's order, or to leave out. A name that is no label may be a
        pattern, such as ``"Q*"``.
    row_labels : str or bool, optional
        The name of the column of labels, True for the first column, or False for none. By default
        the first, if it has no heading, one like ``id`` or ``site``, or texts that all differ.
    header : bool, optional
        Whether the table starts with the names of the columns.
    skip_lines : int, optional
        The number of lines above the table, blank ones included.
    skip_after_header : int, optional
        The number of lines between the names and the first row, such as one of units.
    separator : str, optional
        One character. A space stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then set off thousands.
    encoding : str, optional
        The encoding of a text file without a byte-order mark.
    library : {"pandas", "polars", "pyarrow"}, optional
        By default the first of these that is installed. The last two have no index, and get the row
        labels in a first column.

    Returns
    -------
    data frame
        With float64 and categorical columns, for `cca`, `mca`, `famd` or `fit_variables`.

    Examples
    --------
    >>> chimap.read_variables("examples/north_sea.csv", columns=["R*"]).shape
    (10, 2)
    """
    keywords = {name: value for name, value in locals().items() if name != "path"}
    del keywords["categorical"], keywords["library"]

    from .._base.files import as_path
    from .frame import read_frame
    from .options import Options

    return read_frame(as_path(path), categorical, library, Options(**keywords).checked())
