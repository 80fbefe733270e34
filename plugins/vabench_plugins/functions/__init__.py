"""The built-in functions."""

import vabench
from vabench_plugins.functions import classic, genz, paper, users


@vabench.hookimpl
def vabench_functions() -> list[type[vabench.Function]]:
    return [
        paper.SinQuadratic,
        users.Expr,
        users.Python,
        paper.XCos,
        paper.Abs,
        paper.Exp,
        paper.AbsProduct,
        paper.SinNorm,
        paper.SinProduct,
        paper.OddPower,
        paper.SinExpCos,
        classic.Runge,
        classic.Franke,
        genz.Oscillatory,
        genz.ProductPeak,
        genz.CornerPeak,
        genz.Gaussian,
        genz.Continuous,
        genz.Discontinuous,
    ]
