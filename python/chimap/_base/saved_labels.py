"""Labels as JSON, with their types."""

from __future__ import annotations

import datetime
import math
import sys
import uuid
import zoneinfo
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np

from .errors import InputError, quote

_PLAIN = {str, int, bool, type(None)}
#: Types that their text gives back.
_SPELLED = {"decimal": Decimal, "fraction": Fraction, "uuid": uuid.UUID, "float": float}


def _zone(time: Any) -> str | None:
    return getattr(time.tzinfo, "key", None) or getattr(time.tzinfo, "zone", None)


def _of_pandas(label: Any, pandas: Any) -> dict[str, Any] | None:
    if label is pandas.NA or label is pandas.NaT:
        return {"pandas.missing": ["NA" if label is pandas.NA else "NaT"]}
    if isinstance(label, pandas.Interval):
        return {"pandas.Interval": [encode(label.left), encode(label.right), label.closed]}
    if isinstance(label, pandas.Timestamp):
        return {"pandas.Timestamp": [label.isoformat(), _zone(label), label.unit]}
    if isinstance(label, pandas.Timedelta):
        return {"pandas.Timedelta": [encode(label.to_timedelta64())]}
    if isinstance(label, pandas.Period):
        return {"pandas.Period": [label.ordinal, label.freqstr]}
    return None


def encode(label: Any) -> Any:
    """A JSON value, or else an object from the name of the type to a list of parts."""
    if type(label) in _PLAIN or (type(label) is float and math.isfinite(label)):
        return label
    if "pandas" in sys.modules and (encoded := _of_pandas(label, sys.modules["pandas"])):
        return encoded
    if isinstance(label, (np.datetime64, np.timedelta64)):
        return {"numpy.time": [int(label.astype(np.int64)), label.dtype.str]}
    if isinstance(label, (np.integer, np.bool_, np.str_, np.floating)):
        return encode(float(label) if isinstance(label, np.floating) else label.item())
    if isinstance(label, (str, int)):  # Such as the member of an enumeration, which equals this.
        return str.__str__(label) if isinstance(label, str) else int(label)
    if isinstance(label, tuple):
        return list(map(encode, label))
    if isinstance(label, frozenset):
        return {"frozenset": list(map(encode, label))}
    if isinstance(label, bytes):
        return {"bytes": [label.hex()]}
    if isinstance(label, datetime.datetime):
        return {"datetime": [label.isoformat(), _zone(label)]}
    if isinstance(label, (datetime.date, datetime.time)):
        return {"date" if isinstance(label, datetime.date) else "time": [label.isoformat()]}
    if isinstance(label, datetime.timedelta):
        return {"timedelta": [label.days, label.seconds, label.microseconds]}
    for name, kind in _SPELLED.items():
        if isinstance(label, kind):
            return {
                name: [label.as_integer_ratio()] if isinstance(label, Fraction) else [str(label)]
            }
    raise InputError(
        f"the label {quote(label)} is a {type(label).__name__}, which cannot be saved; use text, "
        "numbers, dates or tuples of them, or pickle the result"
    )


def put_labels(labels: Iterable[Hashable] | None) -> Any:
    return None if labels is None else list(map(encode, labels))


def _pandas() -> Any:
    try:
        return import_module("pandas")
    except ModuleNotFoundError:
        raise ModuleNotFoundError("these labels need pandas: pip install pandas") from None


def _in_zone(time: Any, zone: str | None) -> Any:
    return time if zone is None else time.astimezone(zoneinfo.ZoneInfo(zone))


def _numpy_time(count: int, dtype: str) -> Any:
    if not dtype[1:].startswith(("M8", "m8")):
        raise ValueError(f"{quote(dtype)} is not a type of time")
    return np.int64(count).astype(dtype)


_DECODERS: dict[str, Callable[..., Any]] = {
    **_SPELLED,
    "fraction": lambda ratio: Fraction(*map(int, ratio)),
    "frozenset": lambda *parts: frozenset(map(decode, parts)),
    "bytes": bytes.fromhex,
    "datetime": lambda text, zone: _in_zone(datetime.datetime.fromisoformat(text), zone),
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "timedelta": datetime.timedelta,
    "numpy.time": _numpy_time,
    "pandas.missing": lambda name: {"NA": _pandas().NA, "NaT": _pandas().NaT}[name],
    "pandas.Interval": lambda a, b, closed: _pandas().Interval(decode(a), decode(b), closed),
    "pandas.Timestamp": lambda text, zone, unit: _in_zone(_pandas().Timestamp(text), zone).as_unit(
        unit
    ),
    "pandas.Timedelta": lambda time: _pandas().Timedelta(decode(time)),
    "pandas.Period": lambda ordinal, freq: _pandas().Period(ordinal=ordinal, freq=freq),
}


def decode(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(map(decode, value))
    if isinstance(value, dict):
        [(name, parts)] = value.items()
        value = _DECODERS[name](*parts)
    label: Hashable = value
    return label
