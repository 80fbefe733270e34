"""A stored run as a pandas DataFrame."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from vabench.base.errors import SETTLED, StoreError
from vabench.cases import columns
from vabench.kinds.known import kind_of_row
from vabench.results.store import Layer, Store, reading

_LENT = "lent"  # The fact that says which methods' values stand in which of our columns.
_PREFIXED = {prefix + name: name for name in columns.LATER for prefix in columns.PREFIXES}
#: The columns of releases that did not store theirs, by whether they stored declarations.
_COLUMNS_OF_RELEASES = {
    False: columns.LEADING + columns.CONTEXT,
    True: columns.LEADING + columns.CONTEXT + columns.VERDICT,
}


def load(folder: str | PathLike[str], run: int | None = None) -> pd.DataFrame:
    """Read the rows of a stored run.

    Parameters
    ----------
    folder : str or path
        The ``out`` folder of the run.
    run : int, optional
        Its number in that folder, from 1. The default is the latest.

    Returns
    -------
    pandas.DataFrame
        A row for each case. ``attrs`` holds the run's number, its start, its command and how many
        rows it planned.

    Examples
    --------
    >>> rows = vabench.run(functions="exp", methods="va", degrees=5, out="first", no_report=True)
    >>> list(vabench.load("first").status)
    ['ok']
    """
    with reading(Path(folder)) as store:
        return frame_of(store, run)


def frame_of(store: Store, run: int | None = None) -> pd.DataFrame:
    runs = store.runs()
    if not runs:
        raise StoreError("The store holds no run. Make one with `vabench run`.")
    if run is not None and run not in runs:
        raise StoreError(f"There is no run {run}. The store holds runs 1 to {max(runs)}.")
    info = runs[max(runs) if run is None else run]
    known = info.get("columns") or _COLUMNS_OF_RELEASES["declared" in info]
    later = [name for name in columns.LATER if name not in known]
    rows: dict[int, dict[str, Any]] = {}
    for position, layer, record in store.records(info["run"]):
        if layer == Layer.CASE:
            rows[position] = _upgraded(record, later)
        elif position in rows:
            (_join if layer == Layer.PROBLEM else _mark)(rows[position], record)
    lent = {(key, row["method"]) for row in rows.values() for key in _lend(row)}
    own = dict.fromkeys(key for row in rows.values() for key in row if key not in columns.COLUMNS)
    frame = pd.DataFrame(list(rows.values()), columns=[*columns.LEADING, *own, *columns.TRAILING])
    frame[columns.REAL] = frame[columns.REAL].apply(pd.to_numeric, errors="coerce").astype(float)
    frame.attrs = info | {_LENT: sorted(map(list, lent))}
    return frame


def _upgraded(row: dict[str, Any], later: list[str]) -> dict[str, Any]:
    """A row as it would be stored today. What it has in a ``later`` column is a plugin's."""
    moved = {columns.PREFIXES[0] + name: row.pop(name) for name in later if name in row}
    return row | moved | {columns.KIND: kind_of_row(row).name}


def _lend(row: dict[str, Any]) -> list[str]:
    """Show a plugin's values under their own names, wherever the row has none of its own there."""
    keys = [key for key in sorted(_PREFIXED.keys() & row.keys()) if row.get(_PREFIXED[key]) is None]
    row.update({_PREFIXED[key]: row[key] for key in keys})
    return keys


def own_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Rows that a user may have cut or joined, with every column, and less what was lent.

    Nothing may be ranked by a plugin's value that only stands in a column of the framework's.
    """
    rows = frame.reindex(columns=list(dict.fromkeys([*frame, *columns.COLUMNS])))
    rows.index = pd.RangeIndex(len(rows))
    for key, name in _PREFIXED.items():
        if key in rows and name not in ("check", columns.KIND):  # A verdict needs its check_rule.
            lent = frame.attrs.get(_LENT)  # Joined rows have lost their facts.
            lenders = rows.method if lent is None else [m for each, m in lent if each == key]
            rows[name] = rows[name].mask((rows[name] == rows[key]) & rows.method.isin(lenders))
    if rows[columns.KIND].isna().any():
        rows[columns.KIND] = [kind_of_row(row).name for row in rows.to_dict("records")]
    return rows


def displaced_columns(frame: pd.DataFrame) -> dict[str, str]:
    """Where plugins' values went that could not keep their own column in every row."""
    given = {key: name for key, name in _PREFIXED.items() if key in frame}
    return {
        name: key
        for key, name in given.items()
        if (frame[key].notna() & (frame[key] != frame[name])).any()
    }


def _join(row: dict[str, Any], problem: dict[str, Any]) -> None:
    """Add the metrics of a row's problem to it, or the reason why they are missing."""
    row.update({k: v for k, v in problem.items() if k not in columns.CASE_AND_COST})
    if problem["status"] != "ok" and row["status"] == "ok":
        row["message"] = (
            f"the problem's own metrics ended as {problem['status']}: {problem['message']}"
        )
        row["problem_status"] = problem["status"]
        row["traceback"] = problem.get("traceback")


def _mark(row: dict[str, Any], check: dict[str, Any]) -> None:
    """Add the verdict of the method's check. A crash is a failure, and a limit is none."""
    if check["status"] == "ok":
        row.update(check=check["check"], check_rule=check.get("check_rule"))
    else:
        verdict = "not checked" if check["status"] in ("timeout", "memory") else "failed"
        row.update(check=verdict, check_rule=f"{check['status']}: {check['message']}")


def unsettled(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows whose case, or whose problem's metrics, failed or hit a limit."""
    of_problem = frame.get("problem_status", frame.status).fillna("ok")
    return frame[~(frame.status.isin(SETTLED) & of_problem.isin(SETTLED))]
