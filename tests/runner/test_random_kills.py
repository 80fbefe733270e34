"""Runs that are killed at random lose no row that they announced, and double none.

VABENCH_KILL_ROUNDS sets the number of kills. A round is cheap, since it forks a process that has
made its imports already.
"""

import multiprocessing
import os
import random
import signal
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest
from driving import is_gone, run_small, stored_rows, wait_until

ROUNDS = int(os.environ.get("VABENCH_KILL_ROUNDS", 4))
FLAGS = {"methods": "va,frame", "degrees": "1,2", "samples": 8, "trials": 150}
NUMBERS = ["method", "degree", "trial", "status", "max_error", "cond"]
SIGNALS = ["SIGKILL", "SIGKILL", "SIGKILL", "SIGTERM", "SIGHUP", "SIGINT"]


class Announcer:
    def begin(self, notes, total, reused):
        pass

    def advance(self, row, count):
        with open("announced", "a") as file:
            file.write(f"{row['method']} {row['degree']} {row['trial']} {row['status']}\n")


def serve_runs(connection):
    """Fork a run for each request."""
    while out := connection.recv():
        if not (pid := os.fork()):
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.signal(signal.SIGHUP, signal.SIG_DFL)
            try:
                run_small(**FLAGS, out=out, _progress=Announcer())
            except KeyboardInterrupt:
                pass
            except BaseException as error:
                Path("errors").write_text(repr(error))
            os._exit(0)
        connection.send(pid)
        connection.send(os.waitpid(pid, 0))


def settled(out):
    """Every measurement ever stored that ended well."""
    if not stored_rows(out) and not Path(out, "results.sqlite").exists():
        return []
    fields = " || ' ' || ".join(f"json_extract(row, '$.{name}')" for name in NUMBERS[:4])
    with closing(sqlite3.connect(Path(out, "results.sqlite"))) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        if not database.execute("SELECT * FROM sqlite_master").fetchall():
            return []
        return [x for (x,) in database.execute(f"SELECT {fields} FROM measurements") if "ok" in x]


def strike(run, out, rng):
    """Wait for a random moment, and signal the run or one of its processes. Gives them all."""
    moment = rng.choice(["start", "commit", "commit", "rows", "rows", "rows"])
    announced, journal = Path("announced"), Path(out, "results.sqlite-journal")
    size = announced.stat().st_size
    if moment != "start":
        wait_until(lambda: announced.stat().st_size > size or is_gone(run.pid))
    family = []
    with suppress(psutil.NoSuchProcess):
        if moment != "commit":
            time.sleep(rng.uniform(0, 0.5 if moment == "start" else 0.2))
        family = run.children(recursive=True)
        while moment == "commit" and not journal.exists() and not is_gone(run.pid):
            time.sleep(0.0002)
        if family and moment == "rows" and rng.random() < 0.3:
            rng.choice(family).kill()
            time.sleep(rng.uniform(0, 0.1))
        run.send_signal(getattr(signal, rng.choice(SIGNALS)))
    return family


@pytest.mark.slow
@pytest.mark.timeout(300 + 30 * ROUNDS)
@pytest.mark.skipif(not hasattr(os, "fork"), reason="the test itself forks")
def test_no_row_is_lost_or_doubled():
    expected = run_small(**FLAGS, out="whole")[NUMBERS]
    ours, theirs = multiprocessing.Pipe()
    server = multiprocessing.get_context("fork").Process(target=serve_runs, args=[theirs])
    server.start()
    rng, folder = random.Random(15), 0
    Path("announced").touch()
    try:
        for left in reversed(range(ROUNDS)):
            ours.send(out := f"out-{folder}")
            family = strike(psutil.Process(ours.recv()), out, rng)
            ours.recv()
            wait_until(lambda family=family: all(is_gone(each.pid) for each in family))
            assert not Path("errors").exists(), Path("errors").read_text()
            rows = settled(out)
            assert len(rows) == len(set(rows))
            lines = Path("announced").read_text().splitlines()
            assert {line for line in lines if line.endswith(" ok")} <= set(rows)
            if len(rows) == len(expected) or not left:
                resumed = run_small(**FLAGS, out=out)
                assert resumed[NUMBERS].equals(expected)
                assert (resumed.reused.sum(), len(settled(out))) == (len(rows), len(expected))
                folder += 1
                Path("announced").write_text("")
    finally:
        ours.send(None)
        server.join()
