"""The built-in functions."""

import vabench
from vabench_plugins.functions import genz, standard, users


@vabench.hookimpl
def vabench_functions() -> list[type[vabench.Function]]:
    return [
        standard.SinQuadratic,
        users.Expr,
        users.Python,
        standard.XCos,
        standard.Abs,
        standard.Exp,
        standard.AbsProduct,
        standard.SinNorm,
        standard.SinProduct,
        standard.OddPower,
        standard.SinExpCos,
        standard.Runge,
        standard.Franke,
        genz.Oscillatory,
        genz.ProductPeak,
        genz.CornerPeak,
        genz.Gaussian,
        genz.Continuous,
        genz.Discontinuous,
    ]
