"""The built-in methods. Each is a basis with a solver."""

import vabench
from vabench_plugins.methods.fekete import VAFekete
from vabench_plugins.methods.few_points import VACompress, VAGreedy
from vabench_plugins.methods.lawson import VALawson
from vabench_plugins.methods.legendre import Frame, LegendreBox
from vabench_plugins.methods.minimax import VAMinimax
from vabench_plugins.methods.qr import QR
from vabench_plugins.methods.va import VA
from vabench_plugins.methods.va_block import VABlock, VALower
from vabench_plugins.methods.vandermonde import Vandermonde
from vabench_plugins.methods.weighted import QRWeight, VAWeight


@vabench.hookimpl
def vabench_methods() -> list[type[vabench.Method]]:
    return [
        Vandermonde,
        VA,
        LegendreBox,
        QRWeight,
        VAWeight,
        VALawson,
        VABlock,
        Frame,
        VAFekete,
        VALower,
        VAMinimax,
        VACompress,
        VAGreedy,
        QR,
    ]
