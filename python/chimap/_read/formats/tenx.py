"""The feature-barcode matrices of 10x Genomics' Cell Ranger, as a folder or as HDF5."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from scipy import sparse

from ..._base.errors import InputError, listing, quote, warn
from ..._inputs.table import Table
from ..options import Options
from ..sheet import Sheet
from ..source import Source
from .hdf5 import Node, root_of
from .matrix_market import matrix_of

_MATRIX = re.compile(r"(?i)(.*)matrix\.mtx(\.\w+)?")
_GENES = "Gene Expression"


def _chosen(source: Source, kinds: Sequence[str], noun: str, options: Options) -> str | None:
    """Counts of different kinds of feature are on different scales. None is for all."""
    known = list(dict.fromkeys(kinds))
    if options.features is None:
        chosen = _GENES if _GENES in known else known[0]
        if others := [quote(own) for own in known if own != chosen]:
            warn(
                f"{source.path}: the {noun} {quote(chosen)} was read; {options.spell('features')} "
                f"picks another of {listing(others, len(others))}"
            )
        return chosen
    if options.features not in (*known, "all"):
        raise InputError(
            f"{source.path} has no {noun} {quote(options.features)}; it has "
            f"{listing(map(quote, known), len(known))}"
        )
    return options.features if options.features in known else None


def _table(
    source: Source, values: Any, barcodes: list[str], features: list[list[str]], options: Options
) -> Table:
    """`features` are the ids, the names and the types. A name that repeats gets its id."""
    ids, names, kinds = features
    if len(set(map(len, features))) > 1:
        raise InputError(f"{source.path} has different numbers of feature ids, names and types")
    chosen = _chosen(source, [own or _GENES for own in kinds] or [_GENES], "feature type", options)
    kept = [k for k, own in enumerate(kinds) if chosen in (None, own or _GENES)]
    counts = Counter(names[k] for k in kept if not options.sum_repeats)
    labels = [
        f"{names[k]} ({ids[k]})" if names[k] and counts[names[k]] > 1 else names[k] or ids[k]
        for k in kept
    ]
    return Table(values if len(kept) == len(kinds) else values[:, kept], barcodes, labels)


def _columns(file: Source, count: int, noun: str, width: int, options: Options) -> list[list[str]]:
    sheet = Sheet(str(file.path), file.decode(options), "\t")
    if len(sheet.records) != count:
        raise InputError(
            f"{file.path} has {len(sheet.records):,} lines, but the matrix has {count:,} {noun}; "
            "it needs one for each, and no header"
        )
    return [sheet.texts(sheet.records, [j]) for j in range(width)]


def _of_folder(source: Source, files: dict[str, Callable[[], Source]], options: Options) -> Table:
    # A file may be there both packed and unpacked.
    sets = {
        found[1]: name for name in sorted(files, reverse=True) if (found := _MATRIX.fullmatch(name))
    }
    depth = min(prefix.count("/") for prefix in sets)
    sets = {prefix: name for prefix, name in sets.items() if prefix.count("/") == depth}
    if len(sets) > 1:
        shown = listing(map(quote, sorted(sets.values())), len(sets))
        raise InputError(
            f"{source.path} holds several matrices ({shown}); give the path of one, up to the word "
            "matrix"
        )
    [(prefix, matrix)] = sets.items()

    def beside(*stems: str) -> Source:
        pattern = re.compile(rf"{re.escape(prefix)}(?i:{'|'.join(stems)})\.tsv(\.(gz|bz2|xz))?")
        if not (found := sorted(filter(pattern.fullmatch, files))):
            raise InputError(
                f"{source.path} has {matrix} but no {prefix}{stems[0]}.tsv; add it, or give the "
                "matrix itself to read it without labels"
            )
        return files[found[0]]()

    barcodes, features, file = beside("barcodes"), beside("features", "genes"), files[matrix]()
    values = sparse.csr_array(matrix_of(file.path, file.decode(options), options).T)
    del file
    return _table(
        source,
        values,
        _columns(barcodes, values.shape[0], "columns", 1, options)[0],
        _columns(features, values.shape[1], "rows", 3, options),
        options,
    )


def _of_group(source: Source, group: Node, options: Options) -> Table:
    barcodes = group["barcodes"].texts()
    if "features" in group.names():
        features = [group[f"features/{name}"].texts() for name in ("id", "name", "feature_type")]
    else:
        features = [group[name].texts() for name in ("genes", "gene_names")]
        features.append([_GENES] * len(features[0]))
    shape = len(barcodes), len(features[0])
    group.check_shape(group["shape"].numbers(1, "iu"), shape[::-1])
    return _table(source, group.sparse(shape), barcodes, features, options)


def read(source: Source, options: Options) -> Table:
    if source.members is not None:
        return _of_folder(source, source.members, options)
    with root_of(source) as root:
        if "matrix" in root.names():
            return _of_group(source, root["matrix"], options)
        # Before version 3, each genome has a group, with its own barcodes.
        genomes = [name for name in root.names() if "gene_names" in root[name].names()]
        if (genome := _chosen(source, genomes, "genome", options)) is None and genomes[1:]:
            raise InputError(f"{source.path} has other barcodes for each genome; pick one genome")
        return _of_group(source, root[genome or genomes[0]], options._replace(features=None))
