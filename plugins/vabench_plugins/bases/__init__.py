"""Polynomial bases. The orthogonal ones come with Q, their weighted values, with QᴴQ = M·I."""

import vabench
from vabench_plugins.bases.arnoldi import ArnoldiBasis, arnoldi
from vabench_plugins.bases.block.full.basis import FullBasis
from vabench_plugins.bases.block.short_basis import BlockBasis
from vabench_plugins.bases.block.solve import block_arnoldi
from vabench_plugins.bases.lower import LowerBasis, lower_arnoldi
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
    products: list[type[vabench.Basis]] = [Monomials, Legendre, Chebyshev, Newton]
    return [*products, QRBasis, ArnoldiBasis, BlockBasis, FullBasis, LowerBasis]
