"""The paper's section 5.2: whether the basis functions of V+A and of QR resemble Legendre's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import vabench
from vabench.toolkit import Array, Claim, Columns, Experiment, Finding, Illustration
from vabench_plugins.bases import Legendre
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies.evidence import UNLESS_ALL_AGREE, Rows, under_every
from vabench_plugins.studies.illustrations import plain_fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vabench.toolkit import Looks

_METHODS = ["va-weight", "qr-weight"]
_SIZES = [30, 70]


def _last_functions(fit: vabench.Fit, points: Array) -> tuple[Array, Array]:
    """The last basis function at the points, and the Legendre polynomial, with the same sign."""
    degree = np.array([[len(fit.coefficients) - 1]])
    legendre = Legendre(degree, points.min(axis=0), points.max(axis=0))(points)[:, 0]
    last = fit.basis(points)[:, -1]
    return last * np.sign(last @ legendre), legendre


@dataclass(frozen=True)
class LegendreGap(vabench.Metric):
    """The RMS difference at the samples between the last basis function and Legendre's."""

    name = "legendre-gap"

    def measure(self, observation: vabench.Observation) -> Columns:
        last, legendre = _last_functions(observation.fit, observation.reference.points)
        return {"legendre_gap": np.sqrt(np.mean((last - legendre) ** 2))}


def _overlaps(rows: Rows) -> Finding:
    gap = ev.curve(rows, "va-weight", "legendre_gap", basis_size=30).iloc[0]
    return Finding(f"RMS difference {gap:.2f}", bool(gap <= 0.25))


def _qr_departs(rows: Rows) -> Finding:
    va, qr = (ev.curve(rows, method, "legendre_gap") for method in _METHODS)
    return under_every(
        {
            f"N = {N}": Finding(
                f"RMS difference {qr[N]:.2f}, against {va[N]:.2f} for V+A", bool(qr[N] >= 2 * va[N])
            )
            for N in _SIZES
        }
    )


def _draw(figure: Figure, rows: Rows, looks: Looks) -> None:
    figure.set_size_inches(11, 5.6)
    for line, size in zip(figure.subplots(2, 2, sharey=True), _SIZES, strict=True):
        points = np.linspace(-5, 10, size**2)[:, None]
        for axes, method in zip(line, _METHODS, strict=True):
            fit = plain_fit(points, points[:, 0], size - 1, method)
            last, legendre = _last_functions(fit, points)
            axes.plot(points, legendre, color="grey", linewidth=3, alpha=0.5, label="Legendre")
            axes.plot(points, last, color=looks(method)["color"], linewidth=1, label=method)
            axes.set(xlabel="x", title=f"the {size}th function", ylim=(-8, 8))
            axes.legend(ncols=2, loc="upper center")


_SWEEPS = [
    vabench.Sweep(
        methods=_METHODS,
        domains="interval(-5, 10)",
        functions="expr('sin(4*x)')",
        samplers="equispaced",
        degrees=[size - 1 for size in _SIZES],
        metrics=LegendreGap,
    )
]

EXPERIMENTS = [
    Experiment(
        "basis-functions",
        _SWEEPS,
        "The 30th basis function of VA+Weight and of QR+Weight on [-5, 10], beside Legendre's.",
        full=_SWEEPS,
        reduced="the paper's.",
        reconstructed="The paper's figure has N = 30, and its text speaks of N > 60. Both are run.",
        claims=[
            Claim(
                "V+A's 30th basis function follows Legendre's",
                "they overlap",
                "Both have RMS 1, and their RMS difference at the 900 samples is at most 0.25.",
                _overlaps,
                "5.2",
            ),
            Claim(
                "QR's last basis function does not",
                "it does not",
                "Its RMS difference from the Legendre polynomial is twice V+A's or more. "
                + UNLESS_ALL_AGREE,
                _qr_departs,
                "5.2",
            ),
        ],
        illustrations=[Illustration("The last basis function, from N² equispaced points.", _draw)],
    )
]
