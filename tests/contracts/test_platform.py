"""What differs between operating systems. The wheel for each of them must pass this."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import chimap
from checks import close
from chimap import reference
from scripts import output
from tables import T, counts, sparse_counts

NAME = "данные 表 é"
TEXT = "site,мох,草,c\nΑθήνα,8,2,1\n東京,3,7,2\nz,1,3,9\n"  # noqa: RUF001
windows = pytest.mark.skipif(os.name != "nt", reason="only Windows has this rule")


def command(*arguments, **options):
    unset = {"PYTHONIOENCODING": "", "PYTHONUTF8": "0" if os.name == "nt" else "1"}
    line = [sys.executable, "-m", "chimap", *arguments]
    return subprocess.run(
        line, capture_output=True, stdin=subprocess.DEVNULL, env=os.environ | unset, **options
    )


@pytest.mark.parametrize("solver", ["svd", "gram", "lanczos"])
def test_every_solver_and_instruction_set_agrees_with_the_reference(isa, solver):
    for table in (counts(700, 90), sparse_counts(700, 90, 20)):
        dense = table if isinstance(table, np.ndarray) else table.toarray()
        close(
            chimap.ca(table, 3, solver=solver, threads=2).inertias, reference.ca(dense, 3).inertias
        )


def test_counts_beyond_32_bits():
    close(chimap.ca(np.asarray(T, np.int64) * 2**40).inertias, reference.ca(T).inertias)
    assert (
        chimap.permutation_test(np.asarray(T, np.int64) * 2**33, n_resamples=19, rng=0).pvalue
        == 0.05
    )


def test_errors_cross_from_the_library_with_their_types():
    with pytest.raises(chimap.InputError, match="row 1, column 0"):
        chimap.ca([[1, 2], [-3, 4]])
    with pytest.raises(chimap.InputError, match="of memory, but only"):
        chimap.distances(np.broadcast_to([1.0, 2.0], (3_000_000, 2)))


def test_files_and_output_in_any_script(tmp_path):
    (folder := tmp_path / NAME).mkdir()
    (folder / f"{NAME}.csv").write_text(TEXT, "utf-8")
    for _ in range(2):  # The second replaces the files.
        done = command("ca", f"{NAME}.csv", "--save", f"{NAME}.npz", "--out", "点.csv", cwd=folder)
        assert (done.returncode, done.stderr, "東京" in done.stdout.decode()) == (0, b"", True)
    assert chimap.load(folder / f"{NAME}.npz").columns.labels[0] == "мох"
    assert b"\r\r" not in (folder / "点.csv").read_bytes()
    assert "нет.csv" in command("ca", "нет.csv", cwd=folder).stderr.decode()


@windows
def test_no_file_is_replaced_while_one_is_open_in_another_program(tmp_path, run):
    (tmp_path / "t.csv").write_text(TEXT, "utf-8")
    for name in ("o.csv", "o.npz"):
        (tmp_path / name).write_text("old")
    with (tmp_path / "o.npz").open():
        status, _, err = run(
            "ca", tmp_path / "t.csv", "--out", tmp_path / "o.csv", "--save", tmp_path / "o.npz"
        )
    assert (status, "open in another program" in err) == (1, True)
    assert sorted(path.read_text("utf-8")[:3] for path in tmp_path.iterdir()) == [
        "old",
        "old",
        "sit",
    ]


@windows
def test_the_affinity_mask_limits_the_threads():
    code = """
        import ctypes, chimap
        from tables import counts
        kernel = ctypes.windll.kernel32
        assert kernel.SetProcessAffinityMask(ctypes.c_void_p(-1), ctypes.c_size_t(1))
        print(chimap.ca(counts(3000, 200)).diagnostics.threads)
    """
    assert output(code) == "1"


def test_results_come_back_from_spawned_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for fit in pool.map(chimap.ca, [T, np.transpose(T)]):
            close(fit.inertias, reference.ca(T).inertias)


def test_ctrl_c_stops_the_core():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    (timer := threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            chimap.permutation_test(counts(400, 500), n_resamples=10**7, threads=2)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)


def test_python_exits_while_a_daemon_thread_is_in_the_core():
    code = """
        import threading, time, chimap
        from tables import counts
        work = lambda: chimap.permutation_test(counts(400, 500), n_resamples=10**7, threads=2)
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.5)
        print("done")
    """
    assert output(code) == "done"


def test_the_package_has_the_library_for_compiled_hosts():
    import ctypes

    home = Path(chimap._core.__file__).parent
    [path] = [*home.glob("chimap.dll"), *home.glob("lib/libchimap.*")]
    version = ctypes.CDLL(str(path)).chimap_version
    version.restype = ctypes.c_char_p
    assert version().decode() == chimap.__version__
