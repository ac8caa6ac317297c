"""Every way to build and install chimap, each from a fresh clone. `make packaging` runs these."""

import os
import shlex
import shutil
import site
import sys
import zipfile

import pytest

from embedding import (
    C_FUNCTIONS,
    EXAMPLES,
    ROOT,
    check_sites,
    check_with_cmake,
    check_with_flags,
    exported,
    shell,
)

pytestmark = pytest.mark.packaging
#: Where Eigen is, if the system has none. Python itself is kept out.
EIGEN = f"-DCMAKE_PREFIX_PATH={site.getsitepackages()[0]}", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON"


@pytest.fixture
def clone(tmp_path):
    shell("git", "clone", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


@pytest.mark.parametrize("shared", [False, True])
def test_cmake_installs_a_package_that_can_be_moved(clone, tmp_path, shared):
    shell(
        "cmake",
        "-B",
        "build",
        *EIGEN,
        f"-DBUILD_SHARED_LIBS={shared}",
        "-DCMAKE_INSTALL_LIBDIR=lib",
        "-DCHIMAP_WERROR=ON",
        cwd=clone,
    )
    shell("cmake", "--build", "build", "--parallel", os.cpu_count(), cwd=clone)
    shell("cmake", "--install", "build", "--prefix", tmp_path / "first", cwd=clone)
    shutil.rmtree(clone)
    prefix = (tmp_path / "first").rename(tmp_path / "moved")

    check_with_cmake(tmp_path / "both", f"-DCMAKE_PREFIX_PATH={prefix}")
    flags = shell(
        "pkg-config", "--cflags", "--libs", "chimap", PKG_CONFIG_PATH=prefix / "lib/pkgconfig"
    )
    check_with_flags(tmp_path, shlex.split(flags), LD_LIBRARY_PATH=prefix / "lib")
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(c_alone C)\nfind_package(chimap REQUIRED)\n"
        f"add_executable(sites {EXAMPLES}/sites.c)\ntarget_link_libraries(sites chimap::chimap)\n"
    )
    shell("cmake", "-B", "alone", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    shell("cmake", "--build", "alone", cwd=tmp_path)
    check_sites(tmp_path / "alone" / "sites")
    if shared:
        assert exported(prefix / "lib" / "libchimap.so.1") == C_FUNCTIONS
    else:
        defined = shell("nm", "--demangle", "--defined-only", prefix / "lib" / "libchimap.a")
        assert ("chimap_eigen::" in defined, " Eigen::" in defined) == (True, False)


def test_a_host_with_its_own_flags_adds_it_as_a_subdirectory(clone, tmp_path):
    host = shutil.copytree(EXAMPLES, tmp_path / "host")
    text = (host / "CMakeLists.txt").read_text()
    added = f"add_compile_options(-ffast-math)\nadd_subdirectory({clone} chimap)"
    (host / "CMakeLists.txt").write_text(text.replace("find_package(chimap 0.1 REQUIRED)", added))
    check_with_cmake(tmp_path / "build", *EIGEN, "-DCMAKE_BUILD_TYPE=Debug", source=host)
    shell("cmake", "--install", tmp_path / "build", "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


def check_installs(requirement, folder):
    shell(sys.executable, "-m", "venv", folder / "venv")
    program = folder / "venv" / "bin" / "chimap"
    shell(program.with_name("pip"), "install", requirement, cwd=folder)
    assert "Total inertia 0.379836" in shell(
        program, "ca", ROOT / "examples/north_sea.csv", cwd=folder
    )
    check_with_flags(folder, shlex.split(shell(program, "config", "--cflags", "--libs")))


def test_an_sdist_installs_and_so_does_a_repaired_wheel_from_it(clone, tmp_path):
    shell(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", clone)
    shutil.rmtree(clone)
    shell(
        "auditwheel", "repair", "--wheel-dir", tmp_path / "repaired", *tmp_path.glob("dist/*.whl")
    )
    [wheel], [sdist] = tmp_path.glob("repaired/*manylinux*.whl"), tmp_path.glob("dist/*.tar.gz")
    with zipfile.ZipFile(wheel) as archive:
        assert [name for name in archive.namelist() if "libchimap" in name] == [
            "chimap/lib/libchimap.so"
        ]
    check_installs(wheel, tmp_path / "from_wheel")
    check_installs(sdist, tmp_path / "from_sdist")


def test_pip_installs_from_git(tmp_path):
    check_installs(f"git+{ROOT.as_uri()}", tmp_path)


def test_cibuildwheel_accepts_its_configuration():
    builds = shell(
        "cibuildwheel",
        "--print-build-identifiers",
        "--platform",
        "linux",
        "--archs",
        "x86_64",
        cwd=ROOT,
    )
    assert "cp310-manylinux_x86_64" in builds.split()
