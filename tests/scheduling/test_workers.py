"""Fitting in other processes gives the serial results, and one fit's fate is its own."""

import shutil
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from tally import Lab, drawing_on, gone, states, wait_for

import assess
from assess.runs.fitting import cluster, workers
from assess.runs.prepare import Preparer
from assess.runs.runner import bring_up_to_date

PLAN = {"base": "noise = 0.01", "next": drawing_on("base"), "last": drawing_on("next") + "\nnoise = 0.1\nseed = 7"}


@pytest.fixture(autouse=True)
def dask_on_loopback(monkeypatch):
    """Dask would otherwise find this machine's address by asking for a route to a public one."""
    monkeypatch.setattr("distributed.utils._get_ip", lambda *_, **__: "127.0.0.1")


@pytest.fixture
def serial_results(empty_database, tmp_path):
    with assess.open(shutil.copy(empty_database, tmp_path / "serial.db")) as db:
        serial = Lab(db, tmp_path)
        add_stocks(serial, "")
        db.reassess()
        return serial.results()


def add_stocks(lab, gate):
    for number in range(3):
        held = f"{PLAN['next']}\n{gate}"
        lab.add_stock(f"stock-{number}", {2020: 40 + number, 2021: 70}, **PLAN | {"next": held})


@pytest.mark.slow
def test_two_processes_fit_at_once_and_give_the_serial_results(lab, cli, gate, serial_results):
    add_stocks(lab, gate.setting)
    with ThreadPoolExecutor(1) as thread:
        opened = thread.submit(lambda: (wait_for(lambda: len(gate.fits()) == 2), gate.open()))
        rows = cli.rows("reassess --jobs 2")
        opened.result()
    assert [row["analysis"] for row in rows] == [*PLAN] * 3
    assert lab.results() == serial_results


@pytest.mark.slow
def test_a_hang_a_death_and_a_bug_stop_no_other_stock(lab, cli):
    for fault in ("die", "hang", "raise", "unstorable"):
        lab.add_stock(fault, base=f'fault = "{fault}"', next=drawing_on("base"))
    lab.add_stock("whiting")
    rows = cli.rows("reassess --timeout 2", status=1)
    assert [row["state"] for row in rows] == ["failed", "blocked"] * 4 + ["updated"]
    for row, words in zip(
        rows[::2], ("exit code 9", "after 2 s", "as asked", "cannot be stored", "never"), strict=True
    ):
        assert words in row["reason"]
    assert set(lab.db.status("hang")["state"]) == {"stale"}


def test_a_bug_in_preparing_one_stock_stops_no_other(lab, monkeypatch):
    prepare = Preparer.prepare
    monkeypatch.setattr(Preparer, "prepare", lambda s, *a: 1 / 0 if s.snapshot.stock.code == "cod" else prepare(s, *a))
    for code in ("cod", "sole"):
        lab.add_stock(code)
    assert states(lab.db.reassess()) == {("cod", "base"): "blocked", ("sole", "base"): "updated"}


@pytest.mark.slow
def test_a_worker_with_other_code_refuses_the_work(lab, monkeypatch):
    lab.add_stock("cod")
    monkeypatch.setattr(workers, "code_hash", lambda: "another release")
    assert "another version of assess" in lab.db.reassess(jobs=2)["reason"].item()
    assert lab.results() == []


@pytest.mark.parametrize("change", ["data", "plan"])
def test_a_slow_reassessment_does_not_bury_a_newer_result(lab, change):
    class Overtaken(workers.Workers):
        def submit(self, job):
            lab.load("cod", {2020: 90}) if change == "data" else lab.plan("cod", base="m = 0.4")
            lab.db.reassess()
            return super().submit(job)

    lab.add_stock("cod")
    (standing,) = bring_up_to_date(lab.db._store, None, Overtaken(), lambda: None)
    assert standing.state == "stale"
    assert lab.results() == [["cod", "base", 1, 2020, 0.9]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--jobs 0", "1 or more"),
        ("--timeout 0", "above zero"),
        ("--timeout nan", "above zero"),
        ("--jobs 2 --cluster tcp://127.0.0.1:{port}", "not both"),
        ("--cluster tcp://127.0.0.1:{port}", "No Dask scheduler answers"),
    ],
)
def test_bad_options_are_refused(cli, monkeypatch, options, words):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert words in cli.refused("reassess " + options.format(port=deaf.getsockname()[1]))


def test_a_cluster_without_dask_names_the_extra(cli, dask_scheduler, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "fishery-assess[cluster]" in cli.refused("reassess --cluster", dask_scheduler.scheduler_address)


@pytest.fixture
def dask_scheduler():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, protocol="tcp", **options) as scheduler:
        yield scheduler


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_results(
    postgresql, tmp_path, gate, serial_results, dask_scheduler, python
):
    address = dask_scheduler.scheduler_address
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    options = ("--no-nanny", "--nthreads", 1, "--local-directory", tmp_path, *local)
    doomed, _ = (python("-m", "distributed.cli.dask_worker", address, *options) for _ in range(2))
    wait_for(lambda: len(dask_scheduler.scheduler.workers) == 2)
    with assess.open(postgresql.new_database()) as db, ThreadPoolExecutor(1) as thread:
        lab = Lab(db, tmp_path)
        add_stocks(lab, gate.setting)
        reassessment = thread.submit(db.reassess, cluster=address)
        try:
            wait_for(lambda: len(gate.fits()) == 2)
            doomed.kill()
            wait_for(lambda: len(dask_scheduler.scheduler.workers) == 1)
            wait_for(lambda: any(map(gone, gate.fits())), seconds=30)
        finally:
            gate.open()
        assert set(reassessment.result(120)["state"]) == {"updated"}
        assert lab.results() == serial_results


def test_a_cluster_with_no_worker_is_given_up(lab, dask_scheduler, monkeypatch):
    lab.add_stock("cod")
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
    with pytest.raises(assess.AssessError, match="has had no worker"):
        lab.db.reassess(cluster=dask_scheduler.scheduler_address)


def test_the_loss_of_the_dask_scheduler_is_an_error_and_not_a_run(lab, dask_scheduler, monkeypatch):
    lab.add_stock("cod")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1.0)
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2.0)
    with closing(cluster.ClusterWorkers(dask_scheduler.scheduler_address, None)) as remote:

        def lose_it_once_work_is_sent():
            if dask_scheduler.scheduler.tasks:
                dask_scheduler.close()

        with pytest.raises(assess.AssessError, match="Finished runs are stored"):
            bring_up_to_date(lab.db._store, None, remote, lose_it_once_work_is_sent)
    assert lab.db.runs().empty
