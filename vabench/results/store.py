"""The SQLite store, ``results.sqlite``. Rows are only ever added.

A measurement is one case's result. A run is a list of placements of measurements, new or reused.
Rows are JSON, so that a new metric needs no new format.
"""

import fcntl
import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from vabench.base.errors import StoreError

FORMAT_VERSION = 1
FILE_NAME = "results.sqlite"
_APPLICATION_ID = int.from_bytes(b"VABN")
_SCHEMA = f"""
BEGIN;
CREATE TABLE runs (id INTEGER PRIMARY KEY, started_at TEXT NOT NULL, info TEXT NOT NULL);
CREATE TABLE origins (id INTEGER PRIMARY KEY, info TEXT NOT NULL UNIQUE);
CREATE TABLE measurements (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    status TEXT NOT NULL,
    stamp TEXT NOT NULL,
    reads TEXT NOT NULL,
    origin INTEGER NOT NULL REFERENCES origins,
    row TEXT NOT NULL
);
CREATE INDEX measurements_by_key ON measurements (key);
CREATE TABLE placements (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    shared INTEGER NOT NULL,
    measurement INTEGER NOT NULL REFERENCES measurements,
    labels TEXT NOT NULL,
    PRIMARY KEY (run, position, shared)
) WITHOUT ROWID;
CREATE TABLE previews (domain TEXT, sampler TEXT, info TEXT, PRIMARY KEY (domain, sampler));
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""

Json = dict[str, Any]


@dataclass(frozen=True)
class Measurement:
    """A row, with what decides its reuse: its key, its worker's stamp, and the files it read."""

    key: str
    stamp: str
    reads: dict[str, str]
    origin: Json
    row: Json


@dataclass(frozen=True)
class Placement:
    """A row's position in its run. No ``labels`` marks the metrics of that row's problem."""

    position: int
    labels: Json | None


class Store:
    """An open store. Get one from ``writing`` or ``reading``."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._run: int | None = None

    def begin_run(self, info: Json, reused: list[tuple[int, list[Placement]]]) -> None:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        with self._database:
            self._run = self._insert("runs", None, now, json.dumps(info))
            for measurement, placements in reused:
                self._place(measurement, placements)

    def add(self, found: Measurement, placements: list[Placement], preview: Json | None) -> None:
        """Commit one measurement to the current run."""
        origin, row = json.dumps(found.origin), found.row
        with self._database as database:
            database.execute("INSERT OR IGNORE INTO origins (info) VALUES (?)", [origin])
            (number,) = database.execute(
                "SELECT id FROM origins WHERE info = ?", [origin]
            ).fetchone()
            reuse = found.key, row["status"], found.stamp, json.dumps(found.reads)
            added = self._insert("measurements", None, self._run, *reuse, number, json.dumps(row))
            self._place(added, placements)
            if preview is not None:
                values = row["domain"], row["sampler"], json.dumps(preview)
                database.execute("INSERT OR REPLACE INTO previews VALUES (?, ?, ?)", values)

    def history(self, key: str) -> list[tuple[int, str, str, dict[str, str]]]:
        """The id, status, stamp and reads of each measurement under ``key``, newest first."""
        query = "SELECT id, status, stamp, reads FROM measurements WHERE key = ? ORDER BY id DESC"
        found = self._database.execute(query, [key])
        return [
            (number, status, stamp, json.loads(reads)) for number, status, stamp, reads in found
        ]

    def runs(self) -> dict[int, Json]:
        found = self._database.execute("SELECT id, started_at, info FROM runs ORDER BY id")
        return {run: json.loads(info) | {"run": run, "started_at": at} for run, at, info in found}

    def records(self, run: int) -> Iterator[tuple[int, bool, Json]]:
        """Each placement's position, whether it holds a problem's metrics, and its columns."""
        query = """
            SELECT position, shared, labels, row, info, m.run
            FROM placements p JOIN measurements m ON m.id = measurement
            JOIN origins o ON o.id = origin WHERE p.run = ? ORDER BY position, shared
        """
        for position, shared, labels, row, origin, made_in in self._database.execute(query, [run]):
            columns = json.loads(row) | json.loads(origin) | (json.loads(labels) or {})
            yield position, bool(shared), columns | {"reused": made_in != run}

    def previews(self) -> dict[tuple[str, str], Json]:
        found = self._database.execute("SELECT domain, sampler, info FROM previews")
        return {(domain, sampler): json.loads(info) for domain, sampler, info in found}

    def _insert(self, table: str, *values: Any) -> int:
        marks = ", ".join("?" * len(values))
        return (
            self._database.execute(f"INSERT INTO {table} VALUES ({marks})", values).lastrowid or 0
        )

    def _place(self, measurement: int, placements: list[Placement]) -> None:
        for each in placements:
            shared, labels = each.labels is None, json.dumps(each.labels)
            self._insert("placements", self._run, each.position, shared, measurement, labels)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The store in ``folder``, made if need be, and locked against other runs."""
    path = folder / FILE_NAME
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # The system drops the lock when the process ends, however it ends.
            lock = stack.enter_context(open(folder / ".lock", "a"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StoreError(
                f"Another run is writing to {folder}. Wait for it to end, or give another --out."
            ) from None
        except OSError as error:
            raise StoreError(
                f"Cannot use {folder}: {error.strerror}. Give another --out."
            ) from None
        stack.enter_context(_explained(path))
        database = stack.enter_context(closing(sqlite3.connect(path, timeout=60)))
        if _is_blank(database, path):
            database.executescript(_SCHEMA)
        # With a write-ahead log a commit needs no sync, yet survives the death of the process.
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")
        try:
            yield Store(database)
        finally:
            with suppress(sqlite3.Error):  # Leave one file that stands alone, unless it is in use.
                database.execute("PRAGMA busy_timeout = 0")
                database.execute("PRAGMA journal_mode = DELETE")


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """The store in ``folder``, which a run may be writing to."""
    path = folder if folder.name == FILE_NAME else folder / FILE_NAME
    if not path.is_file():
        raise StoreError(f"{folder} holds no {FILE_NAME}. Name the --out folder of a run.")
    with _explained(path), closing(sqlite3.connect(path, timeout=60)) as database:
        if _is_blank(database, path):
            raise StoreError(f"{path} holds no run. Make one with `vabench run`.")
        yield Store(database)


def _is_blank(database: sqlite3.Connection, path: Path) -> bool:
    """Whether the file is still empty. If it is not, it must be a sound store that we can read."""

    def ask(statement: str) -> Any:
        return database.execute(statement).fetchone()[0]

    version = ask("PRAGMA user_version")
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has format version {version}, from a newer vabench; this one reads up to "
            f"{FORMAT_VERSION}. Upgrade vabench, or give another --out. The file is untouched."
        )
    if not ask("SELECT count(*) FROM sqlite_master"):
        return True
    if ask("PRAGMA application_id") != _APPLICATION_ID:
        raise StoreError(f"{path} is not a vabench store. Move it away, or give another --out.")
    if (verdict := ask("PRAGMA quick_check(1)")) != "ok":
        raise sqlite3.DatabaseError(" ".join(verdict.split()))
    return False


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise StoreError(
            f"Cannot use {path}: {error}. Is the disk full, or read-only? The rows stored so far "
            "are safe: make room, and the same command does the rest."
        ) from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise StoreError(
            f"{path} is damaged ({error}), and is left as it is. Restore a copy, salvage it with "
            "the `.recover` command of sqlite3, or give another --out."
        ) from None
