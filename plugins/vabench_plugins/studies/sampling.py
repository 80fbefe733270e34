"""The paper's section 4.2: how many samples are enough."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vabench import ProblemMetric, Reference, Sweep
from vabench.toolkit import Claim, Columns, Experiment, Finding, Illustration, NoEvidence
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies import illustrations
from vabench_plugins.studies.evidence import Rows, on_our_choice

_RULES = ["2*N", "N*log(N)", ev.SQUARE, ev.SQUARE_LOG]
_USUAL = {"equispaced": ev.SQUARE, "random": ev.SQUARE_LOG}
# The mesh condition: every point is within c·ω/(4n²) of a sample in the ∞-norm, for the width ω and
# some c ≤ 1/(2√d). On the unit disk that is this over n². A grid with that spacing meets it even
# at the rim, and has 32π·n⁴ points. The random theorem asks for over M·log M.
_REACH = 1 / (4 * np.sqrt(2))
_THEOREMS = {"equispaced": "102*n^4", "random": "105*n^4*log(102*n^4)"}


@dataclass(frozen=True)
class FillDistance(ProblemMetric):
    """How far, in the ∞-norm, an evaluation point can be from the nearest sample."""

    name = "fill-distance"

    def measure_problem(self, reference: Reference) -> Columns:
        from scipy.spatial import KDTree

        distances, _ = KDTree(reference.points).query(reference.evaluation_points, p=np.inf)
        return {"fill_distance": distances.max()}


def _sweeps(line: str, plane: str, theorem: str, trials: int) -> list[Sweep]:
    sweeps = []
    for sampler, rule in _THEOREMS.items():
        disk = Sweep(
            methods="va",
            domains="ball",
            functions="runge(1)",
            samplers=sampler,
            degrees=plane,
            samples=_RULES,
            trials=trials if sampler == "random" else 1,
            metrics="lebesgue,norming",
        )
        metrics = ["norming", FillDistance] if sampler == "equispaced" else "norming"
        sweeps += [
            replace(disk, domains="interval", degrees=line),
            disk,
            replace(disk, degrees=theorem, samples=rule, metrics=metrics),
        ]
    return sweeps


def _norming(sampler: str, rows: Rows) -> Finding:
    ratios, usual = (
        ev.trials(rows, "va", "norming", domain="ball", sampler=sampler, size_rule=rules[sampler])
        for rules in (_THEOREMS, _USUAL)
    )
    measured = (
        f"largest ratio {ratios.max():.2f} for N = {ev.span(ratios.index.levels[0], 'd')}; with "
        f"only the M of the paper's examples, {usual.max():.2f}"
    )
    return Finding(measured, bool(ratios.max() <= 2))


def _on_the_mesh(rows: Rows) -> Finding:
    fill, degrees = (
        ev.trials(rows, "va", column, size_rule=_THEOREMS["equispaced"])
        for column in ("fill_distance", "degree")
    )
    if (fill > _REACH / degrees**2).any():
        raise NoEvidence("a grid does not meet the mesh condition")
    return _norming("equispaced", rows)


def _near_optimal(rows: Rows) -> Finding:
    shares = [
        (constants / constants.index).max()
        for domain in ("interval", "ball")
        for sampler, rule in _USUAL.items()
        for constants in [
            ev.curve(rows, "va", "lebesgue", domain=domain, sampler=sampler, size_rule=rule)
        ]
    ]
    return Finding(f"the Lebesgue constant is at most {max(shares):.2f} N", bool(max(shares) <= 1))


_NO_RATIO = "linear programming finds no ratio above 2 at the three most exposed points."

EXPERIMENTS = [
    Experiment(
        "sample-complexity",
        _sweeps("9:39:10", "4:8:2", "1:3", 5),
        "The norming inequality on the theorems' meshes, and with M = 2N, N log N, N² and "
        "N² log N on an interval and a disk.",
        full=_sweeps("9:79:10", "4:14:2", "1:5", ev.PAPER_TRIALS),
        reduced="degrees to 39 in 1D, 8 in 2D and 3 on the theorems' meshes, not 79, 14 and 5; "
        "5 trials.",
        reconstructed="all of it. The paper proves these results and shows no experiment. Its "
        "theorems are for d > 1, so they are judged on the disk alone.",
        claims=[
            Claim(
                "‖p‖_Ω ≤ 2‖p‖_X on a grid that meets the mesh condition",
                "a theorem, with M = O(N²)",
                f"With 102n⁴ points, which are checked to meet it, {_NO_RATIO}",
                _on_the_mesh,
                "4.2.1",
            ),
            Claim(
                "‖p‖_Ω ≤ 2‖p‖_X with M log M random points, for the M of that grid",
                "a theorem, with probability over 1 − 1/M",
                f"In every draw, {_NO_RATIO}",
                partial(_norming, "random"),
                "4.2.2",
            ),
            on_our_choice(
                "its constants",
                "With N² equispaced or N² log N random points, least squares is near-optimal",
                "within O(N) of the best",
                "The median Lebesgue constant is at most N in every case.",
                _near_optimal,
                "4",
            ),
        ],
        illustrations=[
            Illustration(
                "A lower bound on the largest ‖p‖_Ω / ‖p‖_X. The theorems put it below the grey "
                "line, but with far more points than any of these.",
                partial(illustrations.norming, _RULES),
            )
        ],
    )
]
