"""Checks _core.pyi against the installed extension: the same names, and as many arguments.

mypy's stubtest cannot read the signatures of pybind11, which are only in the docstrings.
"""

import ast
import importlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

STUB = Path(__file__).parents[1] / "python" / "chimap" / "_core.pyi"


def is_checked(name: str) -> bool:
    return not name.startswith("_") or name == "__init__"


def faults(body: list[ast.stmt], built: object, prefix: str = "") -> Iterator[str]:
    declared: dict[str, ast.stmt] = {}
    for node in body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            declared[node.name] = node
        elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            declared[node.target.id] = node
    for name in sorted(filter(is_checked, {*declared, *vars(built)})):
        node, item = declared.get(name), vars(built).get(name)
        if node is None or item is None:
            yield f"{prefix}{name} is not in the {'stub' if node is None else 'extension'}"
        elif isinstance(node, ast.ClassDef):
            yield from faults(node.body, item, f"{name}.")
        elif isinstance(node, ast.FunctionDef):
            signature = item.__doc__.partition("\n")[0]
            taken = len(re.findall(r"\b(?:self|arg\d+):", signature))
            if taken != len(node.args.posonlyargs) + len(node.args.args):
                yield f"{prefix}{name} takes {taken} arguments: {signature}"


if __name__ == "__main__":
    extension = importlib.import_module("chimap._core")
    sys.exit("\n".join(faults(ast.parse(STUB.read_text("utf-8")).body, extension)) or None)
