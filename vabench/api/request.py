"""The keywords of ``vabench.run``, turned into typed values at the door."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vabench.base.errors import InputError, did_you_mean
from vabench.base.flags import defaults, gathered, spelled
from vabench.contracts.study import Sweep
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect
from vabench.kinds.known import kind_of_sweep
from vabench.runner.options import RunOptions
from vabench.study.overrides import AXES, Overrides

#: Each keyword with its default. An axis that is left out keeps the study's value.
KEYWORDS = dict.fromkeys(AXES) | defaults(DataSource) | defaults(Dialect) | defaults(RunOptions)
KEYWORDS["focus"] = None
SIGNATURE = inspect.Signature(
    [inspect.Parameter("study", inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)]
    + [inspect.Parameter(k, inspect.Parameter.KEYWORD_ONLY, default=v) for k, v in KEYWORDS.items()]
)


@dataclass(frozen=True)
class Request:
    """What to run, on which data, and how. ``call`` is the Python that would ask for it again."""

    study: Any
    axes: Overrides
    source: DataSource
    dialect: Dialect
    options: RunOptions
    call: str

    @classmethod
    def of(cls, study: Any, keywords: Mapping[str, Any]) -> "Request":
        for name in keywords.keys() - KEYWORDS.keys():
            raise TypeError(
                f"run() got an unexpected keyword argument {name!r}.{did_you_mean(name, KEYWORDS)}"
            )
        _check_data_flags(study, keywords)
        return cls(
            study,
            Overrides.of(keywords),
            gathered(DataSource, keywords),
            gathered(Dialect, keywords),
            gathered(RunOptions, keywords),
            _as_python(study, keywords),
        )


def _check_data_flags(study: Any, keywords: Mapping[str, Any]) -> None:
    given = {name: value for name, value in keywords.items() if not _is_unset(value)}
    if "data" in given:
        if study is not None:
            raise InputError(
                "A study does not go with --data, which gives the points and the values. Leave it "
                "out."
            )
        Overrides.of(given).require_use([kind_of_sweep(Sweep(), has_data=True)])
    elif misplaced := [n for n in (*defaults(DataSource), *defaults(Dialect)) if n in given]:
        raise InputError(
            f"{spelled(misplaced[0])} describes a data file. Give the file with --data."
        )


def _is_unset(value: Any) -> bool:
    return value is None or value is False or (isinstance(value, tuple) and not value)


def _as_python(study: Any, keywords: Mapping[str, Any]) -> str:
    """The call that repeats a run, as far as its arguments can be written down."""
    given = {"study": study} | {name: keywords[name] for name in KEYWORDS if name in keywords}
    shown = {name: _show(value) for name, value in given.items()}
    changed = [
        f"{name}={text}" for name, text in shown.items() if text != _show(KEYWORDS.get(name))
    ]
    return f"vabench.run({', '.join(changed)})"


def _show(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_show, value))}]"
    if type(value).__name__ == "DataFrame":
        return "<DataFrame>"
    plain = os.fspath(value) if isinstance(value, os.PathLike) else value
    return str(getattr(value, "__name__", None) or repr(plain))
