"""Names that stand for several labels: a shell's pattern, or a compiled regular expression."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from fnmatch import fnmatchcase
from typing import Any


def is_pattern(name: object) -> bool:
    return isinstance(name, re.Pattern) or (isinstance(name, str) and bool({*"*?["} & {*name}))


def matches(name: object, label: Hashable) -> bool:
    if not isinstance(label, str):
        return False
    if isinstance(name, re.Pattern):
        return isinstance(name.pattern, str) and name.search(label) is not None
    return isinstance(name, str) and (
        name == label or (is_pattern(name) and fnmatchcase(label, name))
    )


def expanded(names: Sequence[Any], labels: Sequence[Hashable]) -> list[Any]:
    """A name that is a label is never a pattern, and one that matches nothing stays."""
    if not any(map(is_pattern, names)):
        return list(names)
    known, found = dict.fromkeys(labels), []
    for name in names:
        own = is_pattern(name) and name not in known and [k for k in known if matches(name, k)]
        found += own or [name]
    return list(dict.fromkeys(found))
