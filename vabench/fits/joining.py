"""One fit out of the fits of several groups of outputs."""

from dataclasses import replace

import numpy as np

from vabench.base.arrays import Array
from vabench.fits.fit import Fit
from vabench.fits.scatter import Scatter
from vabench.fits.side_by_side import SideBySide


def joined(fits: list[Fit], groups: list[Array]) -> Fit:
    """The fit whose outputs ``groups[i]`` are those of ``fits[i]``, on one basis if theirs agree.

    Its ``info`` has what all of them have in common, and any fallback.
    """
    first, origins = fits[0], [fit._origin for fit in fits if fit._origin is not None]
    landmarks = np.unique(np.concatenate([origin.landmarks for origin in origins]), axis=0)
    reference = first.basis(landmarks)
    shared = all(np.array_equal(fit.basis(landmarks), reference) for fit in fits[1:])
    sizes = [len(fit.coefficients) for fit in fits]
    starts = [0] * len(fits) if shared else np.cumsum([0, *sizes[:-1]]).tolist()
    dtype = np.result_type(*{fit.coefficients.dtype for fit in fits})
    coefficients = np.zeros((starts[-1] + sizes[-1], sum(map(len, groups))), dtype)
    for fit, group, start, size in zip(fits, groups, starts, sizes, strict=True):
        coefficients[start : start + size, group] = fit.coefficients.reshape(size, -1)
    infos = [fit.info or {} for fit in fits]
    info = {k: v for k, v in infos[0].items() if all(other.get(k) == v for other in infos)}
    if fallbacks := {other["fallback"] for other in infos if "fallback" in other}:
        info["fallback"] = ", ".join(sorted(fallbacks))
    origin = replace(
        origins[0],
        method=", ".join(sorted({origin.method for origin in origins})),
        samples=max(origin.samples for origin in origins),
        landmarks=landmarks,
        scatters=tuple(origin.scatters[0] for origin in origins),
        outputs=tuple(groups),
        notes=tuple(note for origin in origins for note in origin.notes),
    )
    # Even a shared basis is wrapped, since its own ``combine`` may take only one output.
    basis = SideBySide(tuple(fit.basis for fit in (fits[:1] if shared else fits)))
    return Fit(basis, coefficients, info=info, dim=first.dim, names=first.names, _origin=origin)


def not_fitted(like: Fit, outputs: int, note: str) -> Fit:
    """A fit on the same basis whose outputs are NaN, as are all their statistics."""
    assert like._origin is not None
    size, unknown = len(like.coefficients), np.full(outputs, np.nan)
    scatter = Scatter(np.eye(size), unknown, r_squared=unknown, freedom=0)
    origin = replace(like._origin, scatters=(scatter,), notes=(note,))
    return replace(like, coefficients=np.full((size, outputs), np.nan), _origin=origin)
