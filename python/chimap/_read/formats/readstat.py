"""SPSS and Stata files, through pyreadstat, with their value labels and missing codes."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._base.errors import listing, quote, warn
from ..._base.extras import need
from ..layout import Declared, Layout
from ..options import Options
from ..sheet import tidy
from ..source import EndOfTrial, Source, check_cells, check_size, opened_as
from ..typed import TypedColumn, of_texts, text_of, typed_layout

_CASE_NUMBER = re.compile(r"(?i)(case|resp|respondent|person|subject|record)_?(id|no|nr|num)")
_BYTES_PER_CELL = 40  # pyreadstat makes a Python object of each.


def _distinct(labels: Mapping[Any, Any]) -> dict[Any, str]:
    """In the order of the codes. Codes that share a label stay apart."""
    texts = {code: tidy(str(label)) for code, label in labels.items()}
    counts = Counter(texts.values())
    return {
        code: f"{texts[code]} ({text_of(code)})" if counts[texts[code]] > 1 else texts[code]
        for code in sorted(texts)
        if texts[code]
    }


def _of_numbers(
    name: str, cells: Sequence[Any], labels: Mapping[Any, Any], measure: str
) -> TypedColumn:
    """Categories if every value has a label, or if some have and SPSS does not call it a scale."""
    values = np.array(cells, np.float64)
    named = _distinct({code: own for code, own in labels.items() if not isinstance(code, str)})
    used = np.unique(values[~np.isnan(values)]).tolist() if named else []
    labelled = sum(code in named for code in used)
    if labelled and (labelled == len(used) or measure in ("nominal", "ordinal")):
        kind: Any = "categories"
    else:
        kind = "numbers"
    levels = [named.get(code) or text_of(code) for code in used] if labelled else []
    return TypedColumn(name, values, Declared(kind, levels, {""}), None, named)


def _column(name: str, cells: Sequence[Any], about: Any) -> TypedColumn:
    labels = about.variable_value_labels.get(name, {})
    first = next((cell for cell in cells if cell is not None and cell == cell), 0.0)
    if isinstance(first, (int, float)):
        return _of_numbers(name, cells, labels, about.variable_measure.get(name, ""))
    named = _distinct({code: own for code, own in labels.items() if isinstance(code, str)})
    column = of_texts(name, (named.get(cell, cell) if cell == cell else None for cell in cells))
    return column._replace(declared=Declared("text", list(named.values()), {""}))


def _within_limits(source: Source, reader: Callable[..., Any]) -> tuple[dict[str, Any], Any]:
    """SPSS need not state the number of cases, and then ever more of them are tried."""
    about = reader(io.BytesIO(source.data), metadataonly=True)[1]
    if source.is_on_trial:
        reader(io.BytesIO(source.data), row_limit=1)
        raise EndOfTrial
    is_stated, width = (about.number_rows or 0) > 0, max(about.number_columns, 1)
    count = about.number_rows if is_stated else source.size // width + 1
    while True:
        check_cells(source.path, count, width)
        check_size(source.path, count * width, source.size, _BYTES_PER_CELL * count * width)
        data, about = reader(io.BytesIO(source.data), row_limit=0 if is_stated else count)
        if is_stated or len(next(iter(data.values()), ())) < count:
            return data, about
        count *= 4


def read(source: Source, options: Options) -> Layout:
    pyreadstat = need("pyreadstat", "readstat", "reading an SPSS or Stata file")
    is_spss = source.head.startswith(b"$FL")
    reader: Callable[..., Any] = partial(
        pyreadstat.read_sav if is_spss else pyreadstat.read_dta,
        output_format="dict",
        encoding=options.encoding,
    )
    remedy = f"or need {options.spell('encoding')}"
    with opened_as(source.path, "an SPSS file" if is_spss else "a Stata file", remedy):
        data, about = _within_limits(source, reader)
        columns = [_column(name, data.pop(name), about) for name in list(data)]
        if not all(own.name for own in columns):
            raise ValueError("a variable has no name")
        if source.head.startswith(b"<") and b"</stata_dta>" not in source.data[-100:]:
            raise ValueError("its end is missing")
    lacking = [
        quote(name)
        for name, own in about.variable_to_label.items()
        if own not in about.value_labels
    ]
    if lacking:
        warn(f"{source.path} lacks the value labels of {listing(lacking, len(lacking))}")
    is_indexed = bool(columns) and _CASE_NUMBER.fullmatch(columns[0].name) is not None
    is_indexed = is_indexed and len(np.unique(columns[0].values)) == len(columns[0].values)
    return typed_layout(str(source.path), columns, is_indexed)
