"""Calls keep to the limits of the process's control groups.

A child process finds mock files through its own fopen. cpp/tests/test_cgroups.cpp has more layouts.
"""

import os
import shutil
import subprocess
import sys

import pytest

from scripts import output

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler"
)

REDIRECT = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define WRAP(name)                                                                    \
  FILE* name(const char* path, const char* mode) {                                    \
    char mock[4096];                                                                  \
    if (!strncmp(path, "/sys/fs/cgroup", 14) || !strcmp(path, "/proc/self/cgroup") || \
        !strcmp(path, "/proc/self/mountinfo") || !strcmp(path, "/proc/meminfo")) {    \
      snprintf(mock, sizeof mock, "%s%s", getenv("MOCK_ROOT"), path);                 \
      path = mock;                                                                    \
    }                                                                                 \
    return ((FILE * (*)(const char*, const char*)) dlsym(RTLD_NEXT, #name))(path, mode); \
  }
WRAP(fopen)
WRAP(fopen64)
"""
V1 = "36 32 0:33 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory", "4:memory:/job"
V2 = "30 23 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw", "0::/job"
GB = 10**9


@pytest.fixture
def in_group(tmp_path):
    """Runs code on a machine with 8 GB of free memory and as much swap."""
    source, library = tmp_path / "redirect.c", tmp_path / "redirect.so"
    source.write_text(REDIRECT)
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)

    def run(code, version, limits):
        files = {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}
        files["proc/self/mountinfo"], files["proc/self/cgroup"] = version
        files["proc/meminfo"] = "MemAvailable: 7812500 kB\nSwapFree: 7812500 kB"
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        env = {name: text for name, text in os.environ.items() if not name.endswith("NUM_THREADS")}
        preloaded = f"{env.get('LD_PRELOAD', '')} {library}"
        return output(code, env=env | {"LD_PRELOAD": preloaded, "MOCK_ROOT": str(tmp_path)})

    return run


@pytest.mark.parametrize("quota", [1, 2])
def test_the_cpu_quota_of_the_process_own_group_is_kept(in_group, quota):
    code = "import chimap, tables; print(chimap.ca(tables.counts(3000, 300)).diagnostics.threads)"
    threads = in_group(code, V2, {"job/cpu.max": f"{quota}00000 100000"})
    assert int(threads) == min(quota, len(os.sched_getaffinity(0)))


@pytest.mark.parametrize(
    ("version", "limits", "gigabytes"),
    [
        (V2, {}, 16),
        (V2, {"job/memory.max": 4 * GB, "job/memory.stat": f"anon {GB}"}, 3),
        (V2, {"memory.max": 4 * GB, "memory.stat": f"file {4 * GB}\nshmem {3 * GB}"}, 1),
        (V2, {"job/memory.max": 4 * GB, "job/memory.swap.max": GB}, 5),
        (V2, {"job/memory.max": 4 * GB, "job/memory.swap.max": "max"}, 12),
        (V2, {"job/memory.max": "max", "job/memory.swap.max": 0}, 8),
        (
            V1,
            {
                "memory/memory.limit_in_bytes": 9223372036854771712,
                "memory/job/memory.limit_in_bytes": 4 * GB,
                "memory/job/memory.stat": f"total_rss {GB}",
            },
            3,
        ),
    ],
    ids=["none", "own", "shared memory", "some swap", "any swap", "no swap", "version 1"],
)
def test_a_result_is_refused_for_what_the_groups_leave(in_group, version, limits, gigabytes):
    code = """
        import chimap, scipy.sparse as sp
        try:
            chimap.expected(sp.identity(200_000, format="csr"))
        except chimap.InputError as error:
            print(error)
    """
    assert f"only {gigabytes} GB is available" in in_group(code, version, limits)
