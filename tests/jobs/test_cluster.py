"""A real scheduler and real workers, on 127.0.0.1."""

import contextlib
import json
import socket
import subprocess
import sys

import distributed
import pytest
from program import SHAPES, run, started, wait_until
from scoring import messy_table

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
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert not [name for names in plugins.values() for name in names if "ccormine" in name]


def test_other_versions_and_a_lost_scheduler_are_errors(cluster, wide):
    address, client, scheduler, _ = cluster

    def pretend(version):
        from ccormine.jobs import cluster

        cluster.__version__ = version or sys.modules["ccormine"].__version__

    client.run(pretend, "0.0.1")
    assert "has ccormine 0.0.1" in run("scan", SHAPES, "--scheduler", address, status=1).errors
    client.run(pretend, None)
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
