"""``vabench.load_fit``: a saved fit, with its basis found among the installed plugins."""

from contextlib import suppress
from functools import partial
from os import PathLike

import numpy as np

from vabench.base.errors import Unsupported
from vabench.fits.archive import read_archive
from vabench.fits.fit import Fit
from vabench.registry import load_registry


def load_fit(path: str | PathLike[str]) -> Fit:
    """The fit that ``Fit.save`` wrote. It evaluates to the same values."""
    with read_archive(path, partial(load_registry().find, "basis")) as parts:
        fit = Fit(**parts)
        if fit.dim is not None:
            with np.errstate(all="ignore"):
                fit(np.zeros((1, fit.dim)))  # Parts that do not fit together show now, not later.
                with suppress(Unsupported):
                    fit.standard_error(np.zeros((1, fit.dim)))
    return fit
