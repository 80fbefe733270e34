"""How near va-block and va-lower come to the exact polynomial on the study `hard`."""

from dataclasses import dataclass, replace

import numpy as np

import vabench
from benchmarks.racing import show
from vabench_plugins.exact import exact_values
from vabench_plugins.studies.hard import HARD


@dataclass(frozen=True)
class Distance(vabench.Metric):
    """|p − p*| over the larger of max |f| and |p*|, at 300 samples and 1,000 other points."""

    name = "distance"

    def measure(self, observation: vabench.Observation) -> dict[str, float]:
        fit, known = observation.fit, observation.reference
        others = known.evaluation_points
        spread = np.linspace(0, len(others) - 1, 900).astype(int)
        at = np.vstack([known.points[-300:], others[spread], others[-100:]])
        exact = exact_values(known.points, known.values, known.space.indices, at, fit.weights)
        sizes = np.maximum(np.abs(known.values).max(), np.abs(exact))
        return {"distance": float((np.abs(fit(at) - exact) / sizes).max())}


def _main() -> None:
    sweeps = [
        replace(
            sweep, methods="va-lower" if "cross" in sweep.title else "va-block", metrics=Distance
        )
        for sweep in HARD.sweeps
    ]
    rows = vabench.run(vabench.Study("hard", sweeps), jobs=1, repeats=1)
    for title, some in rows.groupby("title", sort=False):
        note = f"{some.method.iloc[0]}, {some.bits.max():.0f} bits"
        show(f"distance: {title}", some.distance.max(skipna=False), "", "<= 1e-12", note)


if __name__ == "__main__":
    _main()
