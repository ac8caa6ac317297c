"""Runs code in a new interpreter."""

import subprocess
import sys
import textwrap
from pathlib import Path


def python(code, **options):
    """Starts a script that can import the tests' tables."""
    return subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(code)],
        cwd=Path(__file__).parent,
        stdout=subprocess.PIPE,
        text=True,
        **options,
    )


def output(code, **options):
    with python(code, **options) as process:
        try:
            text = process.communicate(timeout=120)[0]
        finally:
            process.kill()
    assert process.returncode == 0
    return text.strip()
