"""Building the examples against an installed chimap, and what they and the library must show."""

import itertools
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

from checks import close
from chimap import reference
from tables import T

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples" / "embed"
#: Released names stay for good.
_RELEASED = """
    anova bootstrap ca ca_batch cca cca_residual distances free get jca last_error last_error_place
    mca number permutation_test project_answers project_columns project_rows version
    dca fit_variables class_mca famd mfa project_mixed cluster
"""
C_FUNCTIONS = {f"chimap_{name}" for name in _RELEASED.split()}


def shell(*command, cwd=None, **environment):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = {**os.environ, "PATH": path, **{k: str(v) for k, v in environment.items()}}
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, cwd=cwd, env=variables, check=False
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def exported(library):
    """Without argument lists and ABI tags."""
    lines = shell("nm", "--dynamic", "--defined-only", "--demangle", library).splitlines()
    return {re.sub(r"^\w+ \w |(\[abi:\w+\])?\(.*", "", line) for line in lines}


def printed(program, **environment):
    lines = (line.split(":") for line in shell(program, **environment).splitlines())
    return {name: np.array(numbers.split(), float) for name, numbers in lines}


def check_sites(program, **environment):
    figures, expected = printed(program, **environment), reference.ca(T)
    close(figures["total inertia"], [425 / 1056])
    close(figures["inertias"], expected.inertias)
    close(figures["sites"], expected.rows.principal.ravel())
    close(figures["new site"], np.array([5, 1, 2]) / 8 @ expected.columns.standard)
    close(figures["chi-square"], [48 * 425 / 1056])
    assert 0 < figures["p"][0] < 0.02  # The asymptotic one is 0.004.


def check_gradient(program, **environment):
    table = np.array([[9, 2, 0, 0], [6, 5, 1, 0], [1, 7, 3, 0], [0, 3, 6, 2], [0, 0, 2, 8]])
    depth, expected = [1, 2, 4, 7, 11], reference.ca(table, 2)
    figures = printed(program, **environment)
    close(figures["inertias"], expected.inertias)
    close(figures["contributions"], expected.columns.contributions.ravel())
    explained = [
        reference.cca(table, own).constrained.inertias[0] for own in itertools.permutations(depth)
    ]
    close(figures["constrained"], explained[:1])
    close(figures["F"], [3 * explained[0] / (expected.total_inertia - explained[0])])
    close(figures["p"], [np.mean(np.array(explained) >= explained[0] - 1e-12)])


def check_with_cmake(folder, *options, source=EXAMPLES):
    shell("cmake", "-S", source, "-B", folder, *options)
    shell("cmake", "--build", folder, "--parallel", 2)
    check_sites(folder / "sites")
    check_gradient(folder / "gradient")


def check_with_flags(folder, flags, **environment):
    strict = "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"
    shell("cc", "-std=c99", *strict, EXAMPLES / "sites.c", *flags, "-o", folder / "sites")
    check_sites(folder / "sites", **environment)
    # The debugging containers have another layout, so no C++ type may cross into the library.
    debugging = "-D_GLIBCXX_DEBUG", "-D_GLIBCXX_USE_CXX11_ABI=0"
    shell(
        "c++",
        "-std=c++17",
        *strict,
        *debugging,
        EXAMPLES / "gradient.cpp",
        *flags,
        "-o",
        folder / "gradient",
    )
    check_gradient(folder / "gradient", **environment)
