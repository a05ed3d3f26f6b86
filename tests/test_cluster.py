"""Dask gives the figures that threads give. The cluster is this test's own, on loopback."""

import json
import socket

import pytest
from distributed import LocalCluster

from xlalm import cluster
from xlalm.rules.funding_outcomes import Experiment
from xlalm.rules.funding_policy import Policy
from xlalm.simulation import Runner
from xlalm.templates import DEMO


@pytest.fixture(scope="module")
def local():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as started:
        yield started


@pytest.mark.parametrize("template", sorted({"funding-policy", DEMO}))
def test_command_gives_the_same_figures_as_threads(
    command, local, template_file, template, tmp_path
):
    run = [
        "run",
        template_file(template, scenarios=1_000),
        "--out",
        tmp_path / "out.xlsx",
        "--json",
    ]
    assert command(*run, tmp_path / "threads.json")[0] == 0
    assert command(*run, tmp_path / "dask.json", "--scheduler", local.scheduler_address)[0] == 0
    threads, dask = (json.loads((tmp_path / f"{n}.json").read_bytes()) for n in ("threads", "dask"))
    assert dask == threads


def test_figures_survive_the_loss_of_a_worker(local):
    lost = next(iter(local.workers.values())).process.process

    def lose_a_worker(task, done, total):
        if done == 15_000:
            lost.kill()

    with cluster.on_cluster(Runner(progress=lose_a_worker), local.scheduler_address) as runner:
        outcome = next(Experiment(200_000, 1, runner).outcomes([Policy()]))
    assert not lost.is_alive()
    assert (outcome.ratios == next(Experiment(200_000, 1).outcomes([Policy()])).ratios).all()


def test_address_with_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{held.getsockname()[1]}", ""):
            with (
                pytest.raises(ValueError, match="no Dask scheduler answers"),
                cluster.on_cluster(Runner(), address),
            ):
                pass
