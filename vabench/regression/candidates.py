"""One degree, put to the test of held-out rows."""

from dataclasses import dataclass

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import Breakdown, InputError, PluginError, Unsupported
from vabench.contracts.space import IndexSet
from vabench.fits.fit import Fit
from vabench.fits.measurements import Measurements
from vabench.regression.cross_validation import fold_errors, held_out_residuals, pooled
from vabench.regression.solving import Solver


@dataclass(frozen=True, eq=False)
class Candidate:
    """A space, its cross-validated error, and that plus a standard error.

    It is ``tested`` if the rows outside each fold determine the whole space.
    """

    space: IndexSet
    error: float = np.inf
    high: float = np.inf
    tested: bool = False

    @property
    def degree(self) -> int:
        return self.space.degree

    @property
    def size(self) -> int:
        return len(self.space.indices)


def cross_validated(
    data: Measurements, solver: Solver, space: IndexSet, fold: Array
) -> tuple[Candidate, Array | None]:
    """The candidate and its held-out residuals. If some fold fails, the error is infinite."""
    ranks = []

    def fit_rows(rows: Array) -> Fit:
        fit = solver.solve(data.rows(rows), space)[0]
        ranks.append((fit.info or {}).get("rank", len(space.indices)))
        return fit

    try:
        residuals = held_out_residuals(data, fold, fit_rows)
    except PluginError:
        raise
    except (Breakdown, InputError, Unsupported):
        return Candidate(space), None
    (error,), (high,) = pooled([fold_errors(data, residuals, fold)])
    is_tested = bool(np.isfinite(error)) and min(ranks) == len(space.indices)
    return Candidate(space, float(error), float(high), is_tested), residuals
