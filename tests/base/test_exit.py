"""Python exits cleanly while daemon threads are inside calls."""

import subprocess
import sys

import pytest

from scripts import output, python

CALLS = {
    "short calls": "ca(table)",
    "errors": "ca(-table)",
    "polling": "permutation_test(table, n_resamples=10**7, progress=False, threads=2)",
    "progress": "_core.permutation_test(table, 0, 0, 10**7, seed, 2, busy)",
    "lapack": "ca(large, solver='svd')",
    "lapack on workers": "ca_batch(np.broadcast_to(counts(200, 90), (50, 200, 90)), solver='svd')",
    "conversions": "residual_operator(large) @ np.ones((600, 40), np.float32, order='F')",
    "callbacks": "estimators.CA().partial_fit(table).result_",
    "dask": "ca(da.from_array(table, 30), 2, solver='lanczos')",
    "text": "_core.split_records(text, ',', 10**9, True)",
}
SETUPS = {
    "text": r"text = b'a,1,2\n' * 10**6",
    "callbacks": "import chimap.estimators",
    "dask": "import dask, dask.array as da; dask.config.set(scheduler='synchronous')",
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.slow
def test_python_exits_cleanly_while_daemon_threads_are_in_calls(name):
    code = f"""
        import contextlib, os, sys, threading, time, types
        import chimap, numpy as np, scipy.linalg
        from tables import counts
        {SETUPS.get(name, "")}
        if os.name == 'posix':
            import resource
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        table, large, seed = counts(60, 30), counts(900, 600), (1, 2, 3, 4)

        def busy(*_):
            '''On Windows, exit is safe only from a callback that returns within a second.'''
            end = time.monotonic() + (0.6 if os.name == "nt" else 1000)
            while time.monotonic() < end:
                pass

        def work():
            while True:
                with contextlib.suppress(chimap.InputError):
                    chimap.{CALLS[name]}

        class Slow:
            '''Keeps Python exiting for long enough that each thread asks for the GIL.'''
            def __del__(self, lock=threading.Lock(), write=os.write):
                lock.acquire(), lock.acquire(timeout=0.15)  # On Windows, sleep fails by now.
                write(1, b"exited")

        sys.modules["slow"] = types.ModuleType("slow")
        sys.modules["slow"].slow = Slow()
        del Slow
        for _ in range(3):
            threading.Thread(target=work, daemon=True).start()
        time.sleep(0.5)
    """
    with python(code, stderr=subprocess.PIPE) as process:
        try:
            said = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, *said) == (0, "exited", "")


def test_exit_waits_for_a_routine_of_lapack():
    """The BLAS would free its buffers under it."""
    code = """
        import threading, time, chimap, chimap._base.lapack
        from tables import counts
        lent, release = threading.Event(), chimap._base.lapack.release
        def slowly(threads):
            lent.set(), time.sleep(0.5), release(threads), print("returned")
        chimap._base.lapack.release = slowly
        fit = lambda: chimap.ca(counts(300, 80), solver="svd")
        threading.Thread(target=fit, daemon=True).start()
        lent.wait()
    """
    assert output(code) == "returned"


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_child_that_is_forked_during_a_loan_of_lapack_does_not_wait_for_it():
    code = """
        import os, signal, sys, threading, warnings, chimap, chimap._base.lapack
        from tables import counts
        warnings.simplefilter("ignore")
        lent, forked, release = threading.Event(), threading.Event(), chimap._base.lapack.release
        chimap._base.lapack.release = lambda threads: (lent.set(), forked.wait(), release(threads))
        threading.Thread(target=lambda: chimap.ca(counts(300, 80), solver="svd")).start()
        lent.wait()
        if (child := os.fork()) == 0:
            signal.alarm(30)
            sys.exit(7)
        forked.set()
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """
    assert output(code) == "7"
