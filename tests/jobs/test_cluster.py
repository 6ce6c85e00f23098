"""A real scheduler and real workers, on 127.0.0.1."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys

import distributed
import pytest
from program import SHAPES, run, started, wait_until
from scoring import messy_table

from ccormine.jobs.cluster.fitness import versions

pytestmark = pytest.mark.cluster

DASK = [sys.executable, "-m", "dask"]
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture
def cluster(tmp_path):
    with contextlib.ExitStack() as stack:

        def start(*args):
            return stack.enter_context(started(*args, *LOCAL, command=DASK, cwd=tmp_path, **SILENT))

        about = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", 0, "--scheduler-file", about)
        wait_until(lambda: about.exists() and about.read_text().strip().endswith("}"))
        address = json.loads(about.read_text())["address"]
        workers = [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, client, scheduler, workers


@pytest.fixture
def wide(rng, tmp_path):
    messy_table(rng, 400, 220).write_parquet(tmp_path / "wide.parquet")
    return tmp_path / "wide.parquet"


def both_have_worked(client):
    return min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_a_screened_scan_is_the_same(cluster, rng, tmp_path):
    messy_table(rng, 100, 600).write_parquet(path := tmp_path / "table")
    command = "scan", path, "--top", 30, "--screen"
    done = run(*command, "--scheduler", cluster[0])
    assert "passed over" in done.errors
    assert done.stdout == run(*command).stdout


def test_a_search_of_lags_is_the_same(cluster):
    command = "scan", SHAPES, "--lags", 5
    assert run(*command, "--scheduler", cluster[0]).stdout == run(*command).stdout


def test_a_test_of_the_score_is_the_same(cluster):
    command = "scan", SHAPES, "--test", "score", "--fdr", 0.05
    assert run(*command, "--scheduler", cluster[0]).stdout == run(*command).stdout


def test_a_comparison_is_the_same(cluster):
    command = "compare", SHAPES, "--by", "site", "--fdr", 1, "--top", 20
    assert run(*command, "--scheduler", cluster[0]).stdout == run(*command).stdout


def test_a_worker_may_die_midway(cluster, wide, tmp_path):
    address, client, _, workers = cluster
    with started("scan", wide, "--scheduler", address, "--checkpoint", tmp_path / "saved") as job:
        wait_until(lambda: both_have_worked(client))
        assert any(client.processing().values())
        workers[0].kill()
        output, errors = job.communicate(timeout=240)
    assert job.returncode == 0, errors
    assert output == run("scan", wide).stdout
    assert list((tmp_path / "saved").glob("*.piece"))
    options = (
        SHAPES,
        "--top",
        5,
        "--by",
        "site",
        "--rank-by",
        "excess",
        "--series",
        "--given",
        "ring_x",
    )
    assert run("scan", *options, "--scheduler", address).stdout == run("scan", *options).stdout
    assert not any(holders(client).values())


def holders(client):
    return client.run(lambda dask_worker: [n for n in dask_worker.plugins if "ccormine" in n])


def test_the_table_leaves_the_cluster_with_a_killed_client(cluster, wide):
    address, client, _, _ = cluster
    for number in (signal.SIGKILL, signal.SIGHUP):
        with started("scan", wide, "--scheduler", address) as job:
            wait_until(lambda: all(holders(client).values()))
            job.send_signal(number)
            assert job.wait(120) in (-9, 129)
        wait_until(lambda: not any(holders(client).values()))
    kept = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
    assert not [name for name in kept if "ccormine" in name]


def test_a_worker_may_die_during_the_upload(cluster):
    address, client, _, _ = cluster

    def die_on_upload(dask_worker):
        dask_worker.handlers["plugin-add"] = lambda **_: os.kill(os.getpid(), signal.SIGKILL)

    client.run(die_on_upload, workers=[min(client.nthreads())])
    assert run("scan", SHAPES, "--scheduler", address).stdout == run("scan", SHAPES).stdout
    assert len(client.nthreads()) == 1


def test_too_little_memory_is_refused_and_a_pause_is_explained(cluster, wide, tmp_path):
    address, client, _, _ = cluster

    def leave_free(size, dask_worker):
        used = dask_worker.monitor.get_process_memory()
        dask_worker.memory_manager.memory_limit = int((used + size) / 0.8)

    client.run(leave_free, 10**6)
    errors = run("scan", wide, "--scheduler", address, status=1).errors
    assert "no worker has room" in errors
    assert "--nworkers 1" in errors
    client.run(leave_free, 10**10)
    with started("scan", wide, "--scheduler", address, "-q", "-o", tmp_path / "out.csv") as job:
        wait_until(lambda: any(client.processing().values()))
        client.run(leave_free, -(10**7))
        assert b"workers have paused" in job.stderr.readline()
        client.run(leave_free, 10**10)
        assert job.wait(240) == 0


def test_other_versions_and_a_lost_scheduler_are_errors(cluster, wide):
    address, client, scheduler, _ = cluster

    def pretend(version):
        from ccormine.jobs.cluster import fitness

        fitness.__version__ = version or sys.modules["ccormine"].__version__

    client.run(pretend, "0.0.1")
    assert "has ccormine 0.0.1" in run("scan", SHAPES, "--scheduler", address, status=1).errors
    client.run(pretend, None)
    assert "scipy" in client.run(versions)[min(client.nthreads())]
    with started("scan", wide, "--scheduler", address) as job:
        wait_until(lambda: any(client.processing().values()))
        scheduler.kill()
        errors = job.communicate(timeout=120)[1].decode()
    assert job.returncode == 1
    assert f"Error: the cluster at {address} failed" in errors
    assert "Traceback" not in errors


def test_an_unreachable_scheduler():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = run("scan", SHAPES, "--scheduler", address, status=1)
    assert f"cannot reach a Dask scheduler at {address}" in done.errors


def test_without_dask_the_message_says_what_to_install(write):
    folder = write("raise ImportError", "distributed.py").parent
    done = run(
        "scan", SHAPES, "--scheduler", "127.0.0.1:1", env={"PYTHONPATH": str(folder)}, status=1
    )
    assert "ccormine[cluster]" in done.errors
