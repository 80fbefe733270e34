"""``vabench.load_fit``: a saved fit, with its basis found among the installed plugins."""

from contextlib import suppress
from os import PathLike

import numpy as np

from vabench.base.errors import Unsupported
from vabench.fits.archive import read_archive
from vabench.fits.fit import Fit
from vabench.registry import load_registry


def load_fit(path: str | PathLike[str]) -> Fit:
    """Read a fit that ``Fit.save`` wrote, in this or any earlier release.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    Fit
        It has the same values, derivatives and statistics as the one that was saved.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vabench.fit([0, 1, 2], [1, 3, 5], degree=1).save(f"{folder}/line.npz")
    ...     vabench.load_fit(f"{folder}/line.npz").degree
    1
    """
    with read_archive(path, load_registry().find_basis) as parts:
        fit = Fit(**parts)
        if fit.dim is not None:
            with np.errstate(all="ignore"):
                fit(np.zeros((1, fit.dim)))  # Parts that do not fit together show now, not later.
                with suppress(Unsupported):
                    fit.standard_error(np.zeros((1, fit.dim)))
    return fit
