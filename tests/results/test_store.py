"""The store under kills, readers and missing rights."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from driving import ROOT

from vabench.results.store import FILE_NAME, Measurement, NewRow, Placement, reading, writing

# One row is committed. Then it dies in a change so large that some has reached the file.
KILLED = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.executescript(f'''
    PRAGMA journal_mode = {sys.argv[2]}; PRAGMA cache_size = 1;
    INSERT INTO runs VALUES (3, 'now', '{{}}');
    BEGIN; UPDATE runs SET info = zeroblob(1000000);''')
os._exit(0)
"""
READER = """
import os, pathlib, sys
from vabench.results.store import reading
if os.getuid() == 0:
    os.setuid(65534)
with reading(pathlib.Path(sys.argv[1])) as store:
    print(*store.runs())
"""


def entry(position):
    return NewRow(Measurement("k", "", {}, {}, {"status": "ok"}), [Placement(position, {})])


@pytest.mark.parametrize(("journal", "left"), [("DELETE", "-journal"), ("WAL", "-wal")])
def test_a_killed_store_opens_for_a_reader_who_cannot_write(journal, left):
    with tempfile.TemporaryDirectory() as name:  # Not in pytest's folder, which is private.
        folder, path = Path(name), Path(name, FILE_NAME)
        shutil.copyfile(ROOT / "tests" / "fixtures" / "store-v1" / FILE_NAME, path)
        subprocess.run([sys.executable, "-c", KILLED, path, journal], check=True)
        Path(f"{path}-shm").unlink(missing_ok=True)
        assert Path(f"{path}{left}").stat().st_size
        for each in [*folder.iterdir(), folder]:
            each.chmod(0o555)
        assert subprocess.check_output([sys.executable, "-c", READER, folder]) == b"1 2 3\n"
        for each in [folder, *folder.iterdir()]:
            each.chmod(0o755)
        with writing(folder) as store:
            assert list(store.runs()) == [1, 2, 3]
        assert {each.name for each in folder.iterdir()} <= {FILE_NAME, ".lock"}


def test_a_run_needs_no_shared_memory_and_does_not_wait_for_a_reader():
    with writing(Path("out")) as store:
        store.begin_run({"a": 1}, [])
        store.amend_run({"b": 2})
        with closing(sqlite3.connect(Path("out", FILE_NAME))) as viewer:
            assert viewer.execute("PRAGMA journal_mode").fetchone() == ("delete",)
            viewer.execute("BEGIN").execute("SELECT * FROM runs").fetchall()
            assert not store.add([entry(0), entry(1)], wait=False)
        assert store.add([entry(0), entry(1)], wait=False)
        assert sorted(os.listdir("out")) == [".lock", FILE_NAME]
    with reading(Path("out")) as store:
        assert [position for position, _, _ in store.records(1)] == [0, 1]
        assert store.runs()[1].items() >= {"a": 1, "b": 2}.items()
