"""Adds the files of the current format. Usage: python tests/saved/write.py"""

import sys
from pathlib import Path

from chimap._store.archive import FORMAT_VERSION

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent))

from test_saving import RESULTS  # noqa: E402

for name, make in RESULTS.items():
    if not (path := HERE / f"{name}.v{FORMAT_VERSION}.npz").exists():
        make().save(path)
