"""The SQLite store, ``results.sqlite``. Rows are only ever added.

A measurement is one case's result. A run is a list of placements of measurements, new or reused.
Rows are JSON, so that a new metric needs no new format.

The journal is SQLite's plain one. A write-ahead log needs memory that all users share, which a
network file system cannot give.
"""

import json
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import IntEnum
from pathlib import Path
from typing import Any

from vabench.base.errors import StoreError

FORMAT_VERSION = 1
FILE_NAME = "results.sqlite"
_WAIT_SECONDS = 60  # For a lock.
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


class Layer(IntEnum):
    """What a measurement gives to a row. The table ``placements`` has it as ``shared``."""

    CASE = 0
    PROBLEM = 1  # The metrics of the problem itself, which all methods share.
    CHECK = 2  # Whether the method keeps the rules of ``vabench check``.


@dataclass(frozen=True)
class Placement:
    """A row's position in its run. Only the row's own case has ``labels``."""

    position: int
    labels: Json | None
    layer: Layer = Layer.CASE


@dataclass(frozen=True)
class NewRow:
    """A new measurement, its places in the current run, and a picture of its points."""

    measurement: Measurement
    placements: list[Placement]
    preview: Json | None = None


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

    def amend_run(self, info: Json) -> None:
        """Add to what is known of the current run."""
        with self._database as database:
            query = "SELECT info FROM runs WHERE id = ?"
            known = json.loads(database.execute(query, [self._run]).fetchone()[0])
            values = json.dumps(known | info), self._run
            database.execute("UPDATE runs SET info = ? WHERE id = ?", values)

    def add(self, entries: list[NewRow], wait: bool = True) -> bool:
        """Commit them all to the current run. Without ``wait``, none if a reader is in the way."""
        self._database.execute(f"PRAGMA busy_timeout = {1000 * _WAIT_SECONDS if wait else 50}")
        try:
            with self._database:
                self._database.execute("BEGIN EXCLUSIVE")
                origins: dict[str, int] = {}
                for entry in entries:
                    self._add(entry, origins)
        except sqlite3.OperationalError as error:
            if wait or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            return False
        return True

    def history(self, keys: Iterable[str]) -> dict[str, list[tuple[int, str, str, dict[str, str]]]]:
        """The id, status, stamp and reads of each measurement under each key, newest first."""
        query = "SELECT id, status, stamp, reads FROM measurements WHERE key = ? ORDER BY id DESC"
        with self._database as database:
            database.execute("BEGIN")  # One lock for all, since each is a trip over the network.
            found = {key: database.execute(query, [key]).fetchall() for key in keys}
        return {
            key: [
                (number, status, stamp, json.loads(reads)) for number, status, stamp, reads in rows
            ]
            for key, rows in found.items()
        }

    def runs(self) -> dict[int, Json]:
        found = self._database.execute("SELECT id, started_at, info FROM runs ORDER BY id")
        return {run: json.loads(info) | {"run": run, "started_at": at} for run, at, info in found}

    def records(self, run: int) -> Iterator[tuple[int, Layer, Json]]:
        """Each placement's position, its layer and its columns."""
        query = """
            SELECT position, shared, labels, row, info, m.run
            FROM placements p JOIN measurements m ON m.id = measurement
            JOIN origins o ON o.id = origin WHERE p.run = ? ORDER BY position, shared
        """
        found = self._database.execute(query, [run]).fetchall()  # At once: it holds up a writer.
        for position, shared, labels, row, origin, made_in in found:
            columns = json.loads(row) | json.loads(origin) | (json.loads(labels) or {})
            yield position, Layer(shared), columns | {"reused": made_in != run}

    def previews(self) -> dict[tuple[str, str], Json]:
        found = self._database.execute("SELECT domain, sampler, info FROM previews")
        return {(domain, sampler): json.loads(info) for domain, sampler, info in found}

    def _add(self, entry: NewRow, origins: dict[str, int]) -> None:
        found, database = entry.measurement, self._database
        origin, row = json.dumps(found.origin), found.row
        if origin not in origins:
            database.execute("INSERT OR IGNORE INTO origins (info) VALUES (?)", [origin])
            query = "SELECT id FROM origins WHERE info = ?"
            (origins[origin],) = database.execute(query, [origin]).fetchone()
        reuse = found.key, row["status"], found.stamp, json.dumps(found.reads)
        values = self._run, *reuse, origins[origin], json.dumps(row)
        self._place(self._insert("measurements", None, *values), entry.placements)
        if entry.preview is not None:
            picture = row["domain"], row["sampler"], json.dumps(entry.preview)
            database.execute("INSERT OR REPLACE INTO previews VALUES (?, ?, ?)", picture)

    def _insert(self, table: str, *values: Any) -> int:
        marks = ", ".join("?" * len(values))
        return (
            self._database.execute(f"INSERT INTO {table} VALUES ({marks})", values).lastrowid or 0
        )

    def _place(self, measurement: int, placements: list[Placement]) -> None:
        for each in placements:
            layer, labels = int(each.layer), json.dumps(each.labels)
            self._insert("placements", self._run, each.position, layer, measurement, labels)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The store in ``folder``, made if need be, and locked against other runs."""
    path = folder / FILE_NAME
    with _locked(folder), _explained(path), _connected(path) as database:
        if _is_blank(database, path):
            database.executescript(_SCHEMA)
        database.execute("PRAGMA journal_mode = DELETE")  # An older vabench may have left a log.
        yield Store(database)


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """The store in ``folder``, which a run may be writing to."""
    path = folder if folder.name == FILE_NAME else folder / FILE_NAME
    if not path.is_file():
        raise StoreError(f"{folder} holds no {FILE_NAME}. Name the --out folder of a run.")
    with _explained(path), ExitStack() as stack:
        database = stack.enter_context(_connected(path))
        if _needs_writing(database):
            copies = stack.enter_context(tempfile.TemporaryDirectory())
            for suffix in "-journal", "-wal", "":
                with suppress(FileNotFoundError):
                    shutil.copyfile(f"{path}{suffix}", Path(copies, FILE_NAME + suffix))
            database = stack.enter_context(_connected(Path(copies, FILE_NAME)))
        if _is_blank(database, path):
            raise StoreError(f"{path} holds no run. Make one with `vabench run`.")
        yield Store(database)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system drops the lock when the process ends, however it ends."""
    with warnings.catch_warnings(action="ignore"):  # Of a system that has only lock files.
        import filelock

    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / ".lock", timeout=0.2))
        except filelock.Timeout:
            raise StoreError(
                f"Another run is writing to {folder}. Wait for it to end, or give another --out."
            ) from None
        except (OSError, NotImplementedError) as error:
            cause = getattr(error, "strerror", None) or "its file system has no locks"
            raise StoreError(f"Cannot use {folder}: {cause}. Give another --out.") from None
        yield


def _connected(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, timeout=_WAIT_SECONDS))


def _needs_writing(database: sqlite3.Connection) -> bool:
    """Whether a killed run left a journal to be played back, and we may not write there."""
    try:
        database.execute("PRAGMA user_version")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise
        return True
    return False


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
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise StoreError(
                f"Another program keeps {path} locked. Close it there: the rows stored so far are "
                "safe, and the same command does the rest."
            ) from None
        raise StoreError(
            f"Cannot use {path}: {error}. Is the disk full, or read-only? The rows stored so far "
            "are safe: make room, and the same command does the rest."
        ) from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise StoreError(
            f"{path} is damaged ({error}), and is left as it is. Restore a copy, salvage it with "
            "the `.recover` command of sqlite3, or give another --out."
        ) from None
