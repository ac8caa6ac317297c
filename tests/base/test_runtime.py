"""Threads, instruction sets, the GIL, Ctrl-C, fork, LAPACK and what an import loads."""

import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info

import chimap
from checks import close, same_fit
from chimap import reference
from chimap._base import lapack as _lapack
from scripts import output, python
from tables import T, answers, counts

LARGE = counts(3000, 200)
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and fork")


def test_the_thread_count_comes_from_the_argument_then_our_variable_then_openmps(monkeypatch):
    monkeypatch.delenv("CHIMAP_NUM_THREADS", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "4,2")
    assert chimap.ca(LARGE).diagnostics.threads == 4
    monkeypatch.setenv("CHIMAP_NUM_THREADS", "3")
    assert chimap.ca(LARGE).diagnostics.threads == 3
    assert chimap.ca(LARGE, threads=1).diagnostics.threads == 1
    assert chimap.ca(T, threads=8).diagnostics.threads == 1


@pytest.mark.parametrize("variable", ["CHIMAP_NUM_THREADS", "CHIMAP_ISA"])
def test_a_bad_setting_is_named(monkeypatch, variable):
    monkeypatch.setenv(variable, "many")
    with pytest.raises(chimap.InputError, match=f"{variable} must be .* got 'many'"):
        chimap.ca(T)


@linux
def test_the_widest_kernels_that_the_processor_and_the_setting_allow_are_used(isa):
    flags = set(Path("/proc/cpuinfo").read_text().split())
    sets = ["baseline"] + ["avx2"] * ({"avx2", "fma"} <= flags)
    sets += ["avx512"] * ({"avx512f", "avx512dq", "avx512vl", "avx512bw"} <= flags)
    assert chimap.ca(T).diagnostics.instruction_set == (isa if isa in sets else sets[-1])


def test_python_runs_while_the_core_works():
    """With a switch interval this long, only releasing the GIL lets the other thread in."""
    order, started = [], threading.Event()
    other = threading.Thread(target=lambda: (started.wait(), order.append("other")))
    chimap.ca(LARGE, solver="lanczos", n_axes=1)
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        started.set()
        chimap.ca(LARGE, solver="lanczos", threads=1)
        order.append("fit")
    finally:
        sys.setswitchinterval(interval)
    other.join()
    assert order == ["other", "fit"]


@pytest.mark.parametrize(
    ("table", "call"),
    [
        ("sparse_counts(60_000, 30_000, 30)", "ca(table, 1500)"),
        ("np.broadcast_to(np.arange(1.0, 6001), (1_000_000, 6000))", "ca(table, 2, solver='gram')"),
        (
            "np.broadcast_to(counts(300, 300), (3000, 300, 300))",
            "ca_batch(table, 2, solver='gram')",
        ),
        ("counts(40, 50)", "permutation_test(table, n_resamples=10**7)"),
        ("np.broadcast_to(1e4, (9000, 9000))", "permutation_test(table, 'uniform')"),
        ("sparse_counts(20_000, 9000, 30)", "bootstrap(table)"),
        ("chimap.cca(counts(4000, 300), np.arange(4000))", "anova(table, n_resamples=10**7)"),
        ("counts(300, 300)", "dca(np.tile(table, (20, 20)), rescalings=1000)"),
        ("chimap.ca(counts(4000, 30))", "fit_variables(table, counts(4000, 9), n_resamples=10**6)"),
        ("counts(4000, 300)", "select_predictors(table, table[:, :9], n_resamples=10**6)"),
        ("answers(20_000, 40, levels=300)", "mca(table, 1500)"),
        ("counts(9000, 2000)", "distances(table, threads=1)"),
    ],
    ids=[
        "lanczos",
        "gram",
        "batch",
        "many draws",
        "long draws",
        "bootstrap",
        "anova",
        "dca",
        "variables",
        "selection",
        "mca",
        "distances",
    ],
)
@pytest.mark.skipif(os.name == "nt", reason="SIGINT cannot be sent to one process there")
@pytest.mark.slow
def test_ctrl_c_stops_a_long_fit_within_a_second(table, call):
    code = f"""
        import signal, chimap, numpy as np
        from tables import *
        signal.signal(signal.SIGINT, signal.default_int_handler)
        table = {table}
        try:
            print("started", flush=True)
            chimap.{call}
        except KeyboardInterrupt:
            print("stopped", chimap.ca(T).n_axes, flush=True)
    """
    with python(code) as process:
        try:
            assert process.stdout.readline() == "started\n"
            time.sleep(0.7)
            process.send_signal(signal.SIGINT)
            sent = time.monotonic()
            assert process.stdout.readline() == "stopped 2\n"
            assert time.monotonic() - sent < 1
        finally:
            process.kill()


@linux
def test_a_forked_child_can_use_threads_after_its_parent_has():
    code = """
        import os, chimap
        from tables import counts
        fit = lambda: chimap.ca(counts(3000, 200), threads=2, solver="svd").diagnostics.threads
        fit()
        if (child := os.fork()) == 0:
            os._exit(fit())
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """
    assert output(code) == "2"


@linux
def test_a_large_sparse_table_is_never_made_dense():
    code = """
        import chimap, warnings
        from tables import sparse_counts
        warnings.simplefilter("ignore")
        table = sparse_counts(200_000, 70_000, 12)  # 112 GB if dense
        fit = chimap.ca(table, 3)
        fit.summary(), fit.rows.cos2, fit.project_rows(table), chimap.chi2_test(table)
        chimap.permutation_test(table, n_resamples=2)
        chimap.permutation_test(table, "uniform", n_resamples=2)
        model = chimap.cca(table, [i % 5 for i in range(200_000)], 2)
        model.residual.rows.cos2, chimap.anova(model, n_resamples=3)
        print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    """
    assert int(output(code)) < 700_000  # kB


def test_concurrent_fits_are_right_and_leave_the_blas_pools_as_they_were():
    table = counts(300, 80)
    expected = reference.ca(table)
    chimap.ca(table, solver="svd")
    before = threadpool_info()
    jobs = [(solver, threads) for solver in ("svd", "gram", "lanczos") for threads in (1, 2)] * 4
    with ThreadPoolExecutor(8) as pool:
        for fit in pool.map(lambda job: chimap.ca(table, solver=job[0], threads=job[1]), jobs):
            same_fit(fit, expected)
    assert threadpool_info() == before


def test_eight_threads_can_run_every_kind_of_analysis_at_once():
    table, survey = counts(400, 120), answers(3000, 6)
    calls = [
        lambda: chimap.ca(table, threads=2).inertias,
        lambda: chimap.ca_batch(table.reshape(400, 10, 12) + 1, threads=2).inertias,
        lambda: chimap.mca(survey, threads=2).inertias,
        lambda: chimap.distances(table, "braycurtis", threads=2),
        lambda: chimap.permutation_test(table[:9] + 1, n_resamples=300, rng=0).null_distribution,
        lambda: chimap.anova(chimap.cca(table, survey[:400, :2]), rng=0).null_distribution,
    ]
    alone = [call() for call in calls]
    with ThreadPoolExecutor(8) as pool:
        for found, expected in zip(
            pool.map(lambda call: call(), calls * 8), alone * 8, strict=True
        ):
            close(found, expected, 0)


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
@pytest.mark.slow
def test_joblib_workers_send_back_their_fits(backend):
    code = f"""
        import chimap, joblib
        from checks import same_fit
        from tables import counts
        chimap.ca(counts(3000, 200), threads=2)
        tables = [counts(3000, 60, seed) for seed in range(4)]  # Large enough to be memory-mapped.
        fits = joblib.Parallel(2, "{backend}")(joblib.delayed(chimap.ca)(own) for own in tables)
        from chimap import reference
        print(len([same_fit(fit, reference.ca(own)) for fit, own in zip(fits, tables)]))
    """
    assert output(code) == "4"


@linux
@pytest.mark.slow
def test_many_small_calls_and_errors_do_not_add_to_the_memory():
    code = """
        import chimap, contextlib
        from tables import T
        def resident_after(calls):
            for k in range(calls):
                chimap.ca(T).rows.principal
                if k % 10 == 0:
                    with contextlib.suppress(chimap.InputError):
                        chimap.ca(-T)
            return int(open("/proc/self/status").read().split("VmRSS:")[1].split()[0])
        print(-resident_after(1000) + resident_after(1_000_000))
    """
    assert int(output(code)) < 1000  # kB, a byte a call.


def test_lapack_is_borrowed_from_scipy_under_the_thread_limit(monkeypatch):
    seen, release = [], _lapack.release

    def watch(threads):
        seen.extend(library.num_threads for library in _lapack._libraries())
        release(threads)

    monkeypatch.setattr(_lapack, "release", watch)
    chimap.ca(counts(300, 80), solver="svd", threads=1)
    assert set(seen) == {1}


def test_lapack_with_other_integers_is_not_used():
    declaration = "void (char *, char *, {0} *, __pyx_t_5scipy_6linalg_13cython_lapack_d *)"
    assert _lapack._argument_types(declaration.format("int")) == "ccid"
    assert _lapack._argument_types(declaration.format("int64_t")) == "cc?d"


def test_the_svd_needs_no_lapack(monkeypatch):
    monkeypatch.setattr(_lapack, "_addresses", lambda: None)
    table = counts(300, 80)
    same_fit(chimap.ca(table, 5, solver="svd"), reference.ca(table))


def test_importing_and_a_small_fit_load_nothing_but_numpy():
    code = """
        import sys, chimap
        chimap.ca([[1, 2], [3, 5]]).summary()
        print(sorted({"scipy", "pandas", "narwhals", "threadpoolctl", "tqdm"} & set(sys.modules)))
    """
    assert output(code) == "[]"


def test_the_further_methods_are_listed_at_once_and_imported_on_first_use():
    code = """
        import sys, chimap
        chimap.ca([[1, 2], [3, 5]]).summary()
        print({name.split(".")[2] for name in sys.modules if name.startswith("chimap._methods.")})
        print(set(chimap.__all__) <= set(dir(chimap)), hasattr(chimap, "mac"))
        from chimap import *
        print(Clusters, dca is chimap.dca)
    """
    assert output(code).splitlines() == [
        "{'simple'}",
        "True False",
        "<class 'chimap.Clusters'> True",
    ]


@pytest.mark.parametrize(
    "result",
    [
        "chimap.load(folder / 'fit.npz')",
        "pickle.loads((folder / 'fit.pickle').read_bytes())",
        "chimap.estimators.MCA().fit([[0, 1], [1, 0], [1, 1], [2, 0]]).result_",
    ],
)
def test_a_class_has_its_public_name_however_it_is_first_reached(tmp_path, result):
    fit = chimap.mca([[0, 1], [1, 0], [1, 1], [2, 0]])
    fit.save(tmp_path / "fit.npz")
    (tmp_path / "fit.pickle").write_bytes(pickle.dumps(fit))
    code = f"""
        import chimap, pathlib, pickle
        folder = pathlib.Path({str(tmp_path)!r})
        print(type({result}))
    """
    assert output(code) == "<class 'chimap.MultipleOrdination'>"


def test_the_package_is_marked_as_typed():
    assert {"py.typed", "_core.pyi"} <= set(os.listdir(Path(chimap.__file__).parent))
