"""A file of variables as a data frame."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError, quote
from .._base.export import Library, frame_library
from .._inputs.variables import Variable
from .options import Options
from .picks import kept, named
from .reading import open_variables
from .variables import Role, VariableSheet


def _series(library: str, module: Any, variable: Variable) -> Any:
    values, levels = variable.values, variable.levels
    if library == "pandas":
        return values if levels is None else module.Categorical.from_codes(values, list(levels))
    if library == "polars":
        if levels is None:
            return module.Series(values, nan_to_null=True)
        cells = [(*levels, None)[k] for k in values.tolist()]
        return module.Series(cells, dtype=module.Enum(list(levels)))
    if levels is None:
        return module.array(values, mask=np.isnan(values))
    codes, texts = module.array(values, mask=values < 0), module.array(levels, module.string())
    return module.DictionaryArray.from_arrays(codes, texts, ordered=True)


def read_frame(path: Path, categorical: Any, library: Library | None, options: Options) -> Any:
    if isinstance(categorical, (str, re.Pattern)):
        categorical = [categorical]
    if not isinstance(categorical, (bool, list, tuple, set)):
        raise InputError(f"categorical must be a list of names, or True; got {quote(categorical)}")
    name, module = frame_library(library, "read_variables")
    texts = [] if isinstance(categorical, bool) else list(categorical)
    role: Role = "answers" if categorical is True else "mixed"
    options = options._replace(named=texts)
    sheet = VariableSheet(open_variables(path, options), options, role)
    names = tuple(sheet.fields)
    texts = [names[k] for k in named(texts, names, len(names), "column", "categorical")]
    places = kept(names, len(names), "columns", options)
    wanted = names if places is None else [names[k] for k in places]
    if not wanted or not len(sheet.rows):
        raise InputError(f"{path}: no rows or no columns are left to read")
    variables = sheet.read(wanted, wanted if categorical is True else texts)
    data = {own: _series(name, module, variables[own]) for own in wanted}
    if name == "pandas":
        index = module.Index(list(sheet.rows), name=sheet.heading or None)
        return module.DataFrame(data, index=None if sheet.heading is None else index)
    if sheet.heading is not None:
        heading = sheet.heading or "label"
        while heading in data:
            heading += "_"
        data = {heading: list(sheet.rows), **data}
    return module.DataFrame(data) if name == "polars" else module.table(data)
