"""Run one case, of any kind, and make its row."""

import traceback
from collections.abc import Callable
from typing import Any

from vabench.base.errors import Breakdown, InputError, Unsupported, describe
from vabench.cases.measured import Row
from vabench.cases.plan import Case, CheckSetting, MatrixSetting, PolynomialSetting
from vabench.conformance import apply_rules
from vabench.runner.case.fits import FitMeasurer
from vabench.runner.case.matrices import MatrixMeasurer

_MESSAGE_LENGTH = 1000


class Measurer:
    """Measures cases. ``part`` gives the plugin of a kind and a label."""

    def __init__(self, part: Callable[[str, str], Any], repeats: int | None) -> None:
        self._part = part
        self._fits, self._matrices = FitMeasurer(part, repeats), MatrixMeasurer(part, repeats)

    def measure(self, case: Case) -> Row:
        """The case's row. Whatever a plugin raises becomes its status."""
        row: Row = {}
        try:
            match case.setting:
                case PolynomialSetting() as setting:
                    self._fits.measure(case, setting, row)
                case MatrixSetting() as setting:
                    self._matrices.measure(str(case.method), setting, row)
                case CheckSetting(kind=kind, plugin=label):
                    row = _verdict(kind, self._part(kind, label))
        except BaseException as error:  # Including SystemExit: a plugin may call sys.exit.
            return row | _failure(error)
        return row | {"status": "ok"}

    def preview(self, case: Case) -> dict[str, Any] | None:
        """Points for a picture of the case's problem, if it has any."""
        if isinstance(case.setting, PolynomialSetting):
            return self._fits.problems.preview(case.setting)
        return None


def _verdict(kind: str, plugin: Any) -> Row:
    """Whether a plugin keeps the rules for its kind, and if not, the first that it breaks."""
    for result in apply_rules(kind, plugin):
        if result.status == "failed":
            reason = f"{result.rule}: {result.message}"
            return {"check": "failed", "check_rule": reason[:_MESSAGE_LENGTH]}
    return {"check": "passed"}


def _failure(error: BaseException) -> Row:
    expected = isinstance(error, Unsupported | Breakdown | InputError)
    statuses = {Unsupported: "skipped", Breakdown: "breakdown", MemoryError: "memory"}
    return {
        **(error.columns if isinstance(error, Breakdown) else {}),
        "status": next((s for kind, s in statuses.items() if isinstance(error, kind)), "failed"),
        "message": (str(error) if expected else describe(error))[:_MESSAGE_LENGTH],
        "traceback": None if expected else "".join(traceback.format_exception(error)),
    }
