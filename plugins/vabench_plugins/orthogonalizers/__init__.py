"""The built-in orthogonalizers.

A is M×N, u is the unit roundoff, and κ is κ₂(A). A law bounds the loss of orthogonality,
‖I − QᴴQ‖₂, up to a factor that depends on M and N.
"""

import vabench
from vabench_plugins.orthogonalizers.blocks import BCGS, BCGS2, BCGSPIP, BCGSPIP2, BMGS
from vabench_plugins.orthogonalizers.cholesky import CholQR, CholQR2, MixedCholQR, ShiftedCholQR3
from vabench_plugins.orthogonalizers.delayed import DCGS2, MGSICWY
from vabench_plugins.orthogonalizers.delayed_blocks import (
    BCGS2LS,
    BCGS2P1S,
    BCGS2P2S,
    BCGS2Adaptive,
)
from vabench_plugins.orthogonalizers.gram_schmidt import CGS, CGS2, MGS, MGS2
from vabench_plugins.orthogonalizers.householder import TSQR, Householder
from vabench_plugins.orthogonalizers.sketched import RGS, SketchedCholQR

BUILT_IN: list[type[vabench.Orthogonalizer]] = [
    *(CGS, MGS, CGS2, MGS2, DCGS2, MGSICWY),
    *(Householder, TSQR),
    *(CholQR, CholQR2, ShiftedCholQR3, MixedCholQR),
    *(SketchedCholQR, RGS),
    *(BCGS, BMGS, BCGS2, BCGSPIP, BCGSPIP2),
    *(BCGS2LS, BCGS2P1S, BCGS2P2S, BCGS2Adaptive),
]


@vabench.hookimpl
def vabench_orthogonalizers() -> list[type[vabench.Orthogonalizer]]:
    return BUILT_IN


def resolve(choice: vabench.Orthogonalizer | str) -> vabench.Orthogonalizer:
    """The orthogonalizer that a name, a class or an instance stands for."""
    for cls in BUILT_IN:  # Without the registry, which a timed fit should not wait for.
        if isinstance(choice, cls):
            return choice
    for cls in CGS2, Householder:  # The defaults, which mean these even if their names are taken.
        if choice == cls.name:
            return cls()
    return vabench.create("orthogonalizer", choice)
