"""Adds a file for each result whose format has none yet. Usage: python tests/saved/write.py"""

import json
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
sys.path[:0] = str(HERE.parent), str(HERE.parent / "contracts")

from test_saving import RESULTS  # noqa: E402

for name, make in RESULTS.items():
    make().save(fresh := HERE / "fresh.npz")
    with np.load(fresh) as file:
        version = json.loads(file["chimap"].tobytes())["format_version"]
    if (path := HERE / f"{name}.v{version}.npz").exists():
        fresh.unlink()
    else:
        fresh.rename(path)
