"""The installed package serves compiled tools too."""

import ctypes
import importlib.metadata
import re
import shlex
import site
import sys
from pathlib import Path

import pytest

import chimap
from checks import close
from chimap import reference
from embedding import C_FUNCTIONS, ROOT, check_with_cmake, check_with_flags, exported, shell
from tables import T

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use Linux's tools")
EXTENSION = Path(chimap._core.__file__)
LIBRARY = EXTENSION.parent / "lib" / "libchimap.so"


def test_the_examples_build_with_the_flags_of_chimap_config(run, tmp_path):
    check_with_flags(tmp_path, shlex.split(run("config", "--cflags", "--libs")[1]))


def test_the_examples_build_with_find_package(run, tmp_path):
    check_with_cmake(tmp_path, f"-Dchimap_DIR={run('config', '--cmake-dir')[1].strip()}")


def test_the_examples_build_with_pkg_config(run, tmp_path):
    folder = run("config", "--pkgconfig-dir")[1].strip()
    flags = shell(
        "pkg-config", "--cflags", "--libs", f"chimap = {chimap.__version__}", PKG_CONFIG_PATH=folder
    )
    check_with_flags(tmp_path, shlex.split(flags))


@pytest.mark.parametrize("language", ["c", "cpp"])
def test_the_snippets_in_the_manual_run(run, tmp_path, language):
    page = (ROOT / "docs" / "embedding.md").read_text("utf-8")
    include, body = re.search(rf"```{language}\n(.*?)\n\n(.*?)```", page, re.DOTALL).groups()
    first = "rows.values ? first : 0" if language == "c" else "rows(0, 0)"
    body = body.replace("chimap_free", "const double first = rows.values[0]; chimap_free")
    source = tmp_path / f"snippet.{language}"
    source.write_text(
        f'#include <stdio.h>\n{include}\nint main() {{{body} printf("%.12f", {first});}}'
    )
    eigen = [f"-isystem{own}/cmeel.prefix/include/eigen3" for own in site.getsitepackages()]
    flags = shlex.split(run("config", "--cflags", "--libs")[1])
    compiler = ["cc"] if language == "c" else ["c++", "-std=c++17", *eigen, "-I/usr/include/eigen3"]
    shell(*compiler, source, *flags, "-o", tmp_path / "snippet")
    close(float(shell(tmp_path / "snippet")), reference.ca(T[:3]).rows.principal[0, 0])


def test_the_library_exports_the_c_abi_and_what_the_extension_calls():
    free = """
        anova bootstrap ca ca_batch cca cca_residual check_indices detail::allocate
        distance_contributions distances jca mca permutation_test project_answers
        require_memory share totals Execution::from_environment InputError::InputError
        check derive find_method name reconstruct require residual_kind tau title
        apply_chunk ca_of_chunks fingerprint mca_of_chunks scan_chunk
        dca downweights place_sites fit_variables diagnose select_terms partition
        class_mca cluster famd hypergeometric_tails mfa nearest_centres project_mixed
    """
    methods = {
        "Context": "Context ~Context checkpoint parts run thread_limit",
        "Projector": "Projector ~Projector place",
        "Residuals": "Residuals ~Residuals column_masses dense grand_total row_weights times "
        "total_inertia",
    }
    functions = free.split()
    functions += [f"{kind}::{name}" for kind, names in methods.items() for name in names.split()]
    errors = "InputError", "MemoryShortage", "ConvergenceError", "Cancelled"
    about = "typeinfo for", "typeinfo name for", "vtable for"
    private = {f"chimap::{name}" for name in functions}
    private |= {f"{what} chimap::{error}" for what in about for error in errors}
    assert exported(LIBRARY) == C_FUNCTIONS | private


def test_the_extension_has_no_second_copy_of_the_core():
    undefined = shell("nm", "--undefined-only", "--dynamic", "--demangle", EXTENSION)
    assert "chimap::ca(" in undefined
    assert b"the sparse table is broken, so build" in LIBRARY.read_bytes()
    assert b"the sparse table is broken, so build" not in EXTENSION.read_bytes()


def test_the_library_cannot_print_or_end_the_process():
    used = {line.split()[-1].partition("@")[0] for line in shell("nm", "-Du", LIBRARY).splitlines()}
    unwanted = (
        "abort exit _exit __assert_fail printf fprintf puts fputs fwrite write _ZSt4cout _ZSt4cerr"
    )
    assert ("malloc" in used, used & set(unwanted.split())) == (True, set())


def test_the_header_and_the_package_give_one_version():
    version = ctypes.CFUNCTYPE(ctypes.c_char_p)(("chimap_version", ctypes.CDLL(LIBRARY)))
    assert version().decode() == importlib.metadata.version("chimap")
