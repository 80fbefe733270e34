"""Plan the cases of test matrices, and measure one orthogonalizer on one of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from vabench.base.arrays import Array, condition_number
from vabench.base.errors import InputError, PluginError, Unsupported, describe, did_you_mean
from vabench.base.rounding import UNIT_ROUNDOFF
from vabench.base.seeds import stream
from vabench.cases.axes import parse_degrees
from vabench.cases.columns import measured_by
from vabench.cases.plan import Case, Columns, Measurer, Part, PartKey, Setting
from vabench.cases.problems import Axes, Planned, asking
from vabench.cases.timing import Stopwatch
from vabench.contracts.matrix import Matrix, checked_matrix, checked_sizes
from vabench.contracts.metric import Factors
from vabench.contracts.orthogonalizer import checked_qr, orthogonalizing
from vabench.registry import is_built_in
from vabench.registry.selection import items_of

_COPIES = 7  # A test matrix, its copy, Q, and what the residual and the algorithm need.


class MatrixMeasurer(Measurer):
    """It keeps the last matrix, since neighbouring cases share it."""

    def __init__(self, part: Part, stopwatch: Callable[..., Stopwatch]) -> None:
        super().__init__(part, stopwatch)
        self._matrix = lru_cache(maxsize=1)(self._make_matrix)

    def measure(self, case: Case, row: Columns) -> None:
        s, label = case.setting, str(case.method)
        assert isinstance(s, MatrixSetting)
        A, cond = self._matrix(s)
        row |= {"samples": A.shape[0], "basis_size": A.shape[1], "input_cond": cond}
        orthogonalizer = self.part("orthogonalizer", label)

        def arguments() -> tuple[Array, np.random.Generator]:
            draw = "orthogonalizer", label, s.matrix, s.level, s.trial
            return A.copy(order="F"), stream(s.seed, *draw)

        with orthogonalizing() as tally:
            Q, R = checked_qr(orthogonalizer, *arguments(), allow_singular=True)
        metrics = {name: self.part("metric", name) for name in case.metrics}
        row |= measured_by(metrics, Factors(A, Q, R)) | {"reductions": tally.reductions}
        del Q, R
        # On a small matrix the checks take as long as the factorization, so it is timed alone.
        watch = self.stopwatch()
        while watch.wants_more() or watch.wants_retry():
            matrix, rng = arguments()
            with watch.timing():
                orthogonalizer.qr(matrix, rng)
        row |= watch.columns()

    def _make_matrix(self, s: "MatrixSetting") -> tuple[Array, float]:
        """The matrix as the orthogonalizers get it, and its condition number."""
        rng = stream(s.seed, "matrix", s.matrix, s.level, s.trial)
        try:
            A = checked_matrix(self.part("matrix", s.matrix), s.level, rng, s.precision)
        except (InputError, Unsupported, MemoryError):
            raise
        except (Exception, SystemExit) as error:  # Even a Breakdown is no orthogonalizer's.
            raise RuntimeError(
                f"build() of the matrix {s.matrix} raised {describe(error)}"
            ) from error
        if not A.any():
            raise Unsupported("every entry of the matrix is zero")
        return A, condition_number(A)


@dataclass(frozen=True, slots=True, kw_only=True)
class MatrixSetting(Setting):
    """One matrix of a family, to be factored as QR."""

    compares = "orthogonalizer"
    measurer = MatrixMeasurer

    matrix: str
    level: int
    precision: str

    def part_keys(self) -> list[PartKey]:
        return [("matrix", self.matrix)]

    def columns(self) -> Columns:
        return {"matrix": self.matrix, "level": self.level, "precision": self.precision}

    def describe(self) -> str:
        return f"the matrix {self.matrix}"

    def memory(self, case: Case, parts: dict[PartKey, Any]) -> int:
        return 8 * _COPIES * self.basis_size * (self.samples + self.basis_size)


class _SizeMeasurer(Measurer):
    def measure(self, case: Case, row: Columns) -> None:
        s = case.setting
        assert isinstance(s, _SizeSetting)
        row["sizes"] = checked_sizes(self.part("matrix", s.matrix), s.levels)


@dataclass(frozen=True, slots=True, kw_only=True)
class _SizeSetting(Setting):
    """A family is asked for its sizes, in a worker, where a crash or a hang does no harm."""

    measurer = _SizeMeasurer

    matrix: str
    levels: tuple[int, ...] | None

    def part_keys(self) -> list[PartKey]:
        return [("matrix", self.matrix)]

    def columns(self) -> Columns:
        return {"matrix": self.matrix}

    def describe(self) -> str:
        return f"the matrix {self.matrix}"


class MatrixProblems:
    """Each family of matrices at each level, in each precision."""

    def __init__(self, axes: Axes) -> None:
        sweep, self._plan = axes.sweep, axes.plan
        self._trials, self._seed = axes.trials, axes.seed
        self._precisions = _parse_precisions(sweep.precisions)
        given = None if sweep.levels is None else tuple(parse_degrees(sweep.levels, "level"))
        names = axes.labels("matrix", sweep.matrices)
        self._sizes = {name: _sizes(axes, name, given) for name in names}

    def most_settings(self) -> int:
        return sum(map(len, self._sizes.values())) * len(self._precisions) * self._trials

    def settings(self) -> Iterator[Planned]:
        for name, sizes in self._sizes.items():
            for precision, level, trial in product(self._precisions, sizes, range(self._trials)):
                size = sizes[level]
                M, N = (0, 0) if isinstance(size, str) else size
                setting = MatrixSetting(
                    matrix=name,
                    level=level,
                    precision=precision,
                    samples=M,
                    basis_size=N,
                    trial=trial,
                    seed=self._seed,
                )
                if isinstance(size, str):
                    self._plan.skipped[setting] = size
                yield setting, None, [name] if len(self._sizes) > 1 else []


def _sizes(axes: Axes, name: str, levels: tuple[int, ...] | None) -> dict[int, Any]:
    """What ``checked_sizes`` gives. Code from outside vabench runs in a worker for that."""
    family = axes.plan.parts["matrix", name]
    if is_built_in(family) or (type(family).size, type(family).levels) == (
        Matrix.size,
        Matrix.levels,
    ):
        return asking(name, checked_sizes, family, levels)
    row = axes.ask_worker(axes.plan, _SizeSetting(matrix=name, levels=levels))
    if row["status"] != "ok":
        raise PluginError(
            f"The matrix {name} did not give its levels and sizes: {row['message'].rstrip('.')}. "
            "Mend its levels() or size(); `vabench check` tells more."
        )
    return row["sizes"]


def _parse_precisions(precisions: Any) -> Sequence[str]:
    names = [str(item) for item in items_of("double" if precisions is None else precisions)]
    if names == ["all"]:
        return list(UNIT_ROUNDOFF)
    for name in names or [""]:
        if name not in UNIT_ROUNDOFF:
            raise InputError(
                f"Unknown precision {name!r}.{did_you_mean(name, UNIT_ROUNDOFF)} "
                "Write double, single or double,single."
            )
    return list(dict.fromkeys(names))
