"""Run one case, of any kind, and make its row."""

import traceback
from functools import cache, partial
from typing import Any

from vabench.base.errors import Breakdown, InputError, Unsupported, describe
from vabench.cases.plan import Case, CheckSetting, Columns, Part
from vabench.cases.timing import Stopwatch
from vabench.conformance import apply_rules

_MESSAGE_LENGTH = 1000


class Measuring:
    """Measures cases, each by the measurer that its setting names."""

    def __init__(self, part: Part, repeats: int | None, timeout: float | None = None) -> None:
        self._part = part
        self._measurer = cache(
            lambda measurer: measurer(part, partial(Stopwatch, repeats, timeout))
        )

    def measure(self, case: Case) -> Columns:
        """The case's row. Whatever a plugin raises becomes its status."""
        row: Columns = {}
        try:
            if isinstance(s := case.setting, CheckSetting):
                row = _verdict(s.kind, self._part(s.kind, s.plugin))
            else:
                self._measurer(s.measurer).measure(case, row)
        except BaseException as error:  # Including SystemExit: a plugin may call sys.exit.
            return row | _failure(error)
        return row | {"status": "ok"}

    def preview(self, case: Case) -> dict[str, Any] | None:
        """Points for a picture of the case's problem, if it has any."""
        return self._measurer(case.setting.measurer).preview(case.setting)


def _verdict(kind: str, plugin: Any) -> Columns:
    """Whether a plugin keeps the rules for its kind, and if not, the first that it breaks."""
    for result in apply_rules(kind, plugin):
        if result.status == "failed":
            reason = f"{result.rule}: {result.message}"
            return {"check": "failed", "check_rule": reason[:_MESSAGE_LENGTH]}
    return {"check": "passed"}


def _failure(error: BaseException) -> Columns:
    expected = isinstance(error, Unsupported | Breakdown | InputError)
    statuses = {Unsupported: "skipped", Breakdown: "breakdown", MemoryError: "memory"}
    return {
        **(error.columns if isinstance(error, Breakdown) else {}),
        "status": next((s for kind, s in statuses.items() if isinstance(error, kind)), "failed"),
        "message": (str(error) if expected else describe(error))[:_MESSAGE_LENGTH],
        "traceback": None if expected else "".join(traceback.format_exception(error)),
    }
