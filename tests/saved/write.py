"""Adds a file for each result whose format has none yet. Usage: python tests/saved/write.py"""

import json
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
sys.path[:0] = (str(HERE.parent / folder) for folder in ("", "contracts", "recode"))

from test_saved_recodings import every_recoder  # noqa: E402
from test_saving import RESULTS  # noqa: E402

for name, make in {**RESULTS, "recoded": every_recoder}.items():
    make().save(fresh := HERE / "fresh.npz")
    with np.load(fresh) as file:
        version = json.loads(file["chimap"].tobytes())["format_version"]
    if (path := HERE / f"{name}.v{version}.npz").exists():
        fresh.unlink()
    else:
        fresh.rename(path)
