"""Every orthogonalizer, as κ runs from 1 to 1e16."""

from vabench import Study, Sweep


def _sweep(methods: str, degrees: str) -> Sweep:
    # The kink keeps the least-squares residual large, so that errors in the span show.
    return Sweep(
        methods=methods,
        orthogonalizers="all",
        domains="simplex",
        functions="expr('abs(x - 0.35) * abs(y - 0.4)')",
        degrees=degrees,
        samples=2000,
        metrics="forward-error",
    )


ORTHOGONALIZERS = Study(
    "orthogonalizers",
    description="Every orthogonalizer as κ runs from 1 to 1e16, in both precisions: on Legendre "
    "polynomials over a triangle, and inside Arnoldi.",
    sweeps=[
        _sweep("qr(legendre)", "0:12:2,15:24:3"),
        _sweep("qr(legendre, precision=single)", "0:6,8:12:2"),
        _sweep("va", "0,4:12:4,15:27:3"),
        _sweep("va(precision=single)", "0,2:12:2,15"),
    ],
)
