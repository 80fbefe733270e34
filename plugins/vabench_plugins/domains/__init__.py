"""The built-in domains."""

import vabench
from vabench_plugins.domains.composite import Complex, Union
from vabench_plugins.domains.described import Polygon, Region
from vabench_plugins.domains.mask import Mask
from vabench_plugins.domains.polytopes import (
    Box,
    Halfspace,
    Interval,
    LShape,
    Simplex,
    TwoIntervals,
)
from vabench_plugins.domains.rounded import Annulus, Ball, Ellipse


@vabench.hookimpl
def vabench_domains() -> list[type[vabench.Domain]]:
    return [
        Interval,
        TwoIntervals,
        Box,
        Ball,
        Simplex,
        Ellipse,
        Annulus,
        LShape,
        Halfspace,
        Union,
        Polygon,
        Region,
        Complex,
        Mask,
    ]
