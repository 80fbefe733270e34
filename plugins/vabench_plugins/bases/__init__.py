"""Polynomial bases. The orthogonal ones come with Q, their weighted values, with QᴴQ = M·I."""

import vabench
from vabench_plugins.bases.arnoldi import ArnoldiBasis, arnoldi
from vabench_plugins.bases.block import block_arnoldi
from vabench_plugins.bases.block_basis import BlockBasis
from vabench_plugins.bases.lower import lower_arnoldi
from vabench_plugins.bases.lower_basis import LowerBasis
from vabench_plugins.bases.newton import Newton
from vabench_plugins.bases.products import Chebyshev, Legendre, Monomials
from vabench_plugins.bases.qr import QRBasis, qr_of_monomials

__all__ = [
    "Chebyshev",
    "Legendre",
    "Monomials",
    "arnoldi",
    "block_arnoldi",
    "lower_arnoldi",
    "qr_of_monomials",
]


@vabench.hookimpl
def vabench_bases() -> list[type[vabench.Basis]]:
    return [Monomials, Legendre, Chebyshev, Newton, QRBasis, ArnoldiBasis, BlockBasis, LowerBasis]
