"""The built-in domains."""

import vabench
from vabench_plugins.domains.boxes import Box, Interval, TwoIntervals
from vabench_plugins.domains.complex_plane import Complex
from vabench_plugins.domains.mask import Mask
from vabench_plugins.domains.polygon import Polygon
from vabench_plugins.domains.polytopes import Halfspace, LShape, Simplex
from vabench_plugins.domains.region import Region
from vabench_plugins.domains.rounded import Annulus, Ball, Ellipse
from vabench_plugins.domains.union import Union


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
