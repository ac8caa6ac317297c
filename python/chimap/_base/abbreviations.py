"""Long labels, shortened so that different ones stay different."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from .report import WIDEST_LABEL, on_one_line, printable, spelled

_SHORTEST_PART = 20


def _shared_start(texts: list[str]) -> str:
    first, last = min(texts), max(texts)
    return next((first[:k] for k, letter in enumerate(first) if letter != last[k]), first)


def _around_difference(texts: list[str], most: int) -> dict[str, str]:
    """Each text's start, and the place where it first differs from those most like it."""
    short: dict[str, str] = {}
    head = most // 3
    width = most - head - 6
    waiting = [texts]
    while waiting:
        start = len(shared := _shared_start(group := waiting.pop()))
        word = max(map(shared.rfind, " ;|_")) + 1
        start = word if start - word <= width // 2 else start - width // 2
        alike = defaultdict(list)
        for text in group:
            kept = f"{text[:head]}...{text[start:]}" if start > head + 3 else text
            alike[kept if len(kept) <= most else f"{kept[: most - 3]}..."].append(text)
        for name, own in alike.items():
            if 1 < len(own) < len(group):
                waiting.append(own)
            else:
                short |= dict.fromkeys(own, name)
    return short


def _shortened(labels: Sequence[object], most: int) -> dict[str, str]:
    """By the label as it is spelled."""
    pairs = [own for own in labels if isinstance(own, tuple) and len(own) == 2]
    short = {text: printable(text, most) for text in map(spelled, labels)}
    if pairs := [own for own in pairs if len(spelled(own)) > most]:
        # A question and its level are shortened apart, so that neither is lost.
        width = max(2 * most // 3, _SHORTEST_PART)
        parts = [[(part,) for part in side] for side in zip(*pairs, strict=True)]
        questions, levels = (short_names(side, most=width) for side in parts)
        for pair, question, level in zip(pairs, questions, levels, strict=True):
            short[spelled(pair)] = f"{question}: {level}"

    alike = defaultdict(list)
    for text, name in short.items():
        alike[name].append(text)
    for group in (own for own in alike.values() if len(own) > 1):
        lines = list(map(on_one_line, group))
        apart = _around_difference(lines, most)
        short.update(zip(group, map(apart.__getitem__, lines), strict=True))

    uses, seen = Counter(short.values()), Counter[str]()
    for text, name in short.items():
        if uses[name] > 1 and name != text:
            seen[name] += 1
            short[text] = f"{name} [{seen[name]}]"
    return short


def short_names(
    labels: Sequence[object], shown: Iterable[int] | None = None, most: int = WIDEST_LABEL
) -> list[str]:
    """Printable names for some of the labels, none of which could stand for another label."""
    chosen = labels if shown is None else [labels[k] for k in shown]
    texts = list(map(spelled, chosen))
    if all(printable(text, most) == text for text in texts):
        return texts
    return list(map(_shortened(labels, most).__getitem__, texts))
