"""``vabench.fit`` as a scikit-learn estimator. It needs the extra ``sklearn``."""

from typing import Any, Self

import numpy as np

from vabench.api.fit import fit
from vabench.base.arrays import Array
from vabench.base.errors import InputError
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.fits.inputs import refuse_units

try:
    from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "vabench.sklearn needs scikit-learn 1.6 or later. Install vabench[sklearn]."
    ) from error

__all__ = ["PolynomialRegressor"]


class PolynomialRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Polynomial least squares in a basis that is stable on the training points.

    The parameters are those of ``vabench.fit``; None is its default.

    Attributes
    ----------
    fit_ : the ``vabench.Fit``, for derivatives, monomials and standard errors.
    degree_ : the degree that was given or chosen.
    inputs_ : the columns that ``fit_`` takes. It leaves out any that is constant or a linear
        combination of earlier ones, as the last of a set of one-hot columns is.
    """

    def __init__(
        self, degree: Any = "auto", method: Any = None, space: Any = None, seed: int = 0
    ) -> None:
        self.degree = degree
        self.method = method
        self.space = space
        self.seed = seed

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Minimize Σ sample_weight·residual², as scikit-learn does: the weights are 1/σ²."""
        refuse_units(X, "X")
        refuse_units(y, "y")
        X, y = validate_data(self, X, y, dtype=float, multi_output=True, y_numeric=True)
        weights = _root_weights(sample_weight, len(X))
        if weights is not None:
            X, y, weights = X[weights > 0], y[weights > 0], weights[weights > 0]
        self.inputs_ = _independent_columns(X)
        degree = self.degree
        if np.ndim(degree) and len(degree) == X.shape[1]:
            degree = [degree[column] for column in self.inputs_]
        points: Any = X[:, self.inputs_]
        if hasattr(self, "feature_names_in_"):
            points = dict(zip(self.feature_names_in_[self.inputs_], points.T, strict=True))
        self.fit_ = fit(points, y, degree, self.method, self.space, weights, seed=self.seed)
        self.degree_ = self.fit_.degree
        self._outputs = y.shape[1:]
        return self

    def predict(self, X: Any) -> Array:
        """The polynomial's values, shaped as the training values were."""
        check_is_fitted(self)
        refuse_units(X, "X")
        X = validate_data(self, X, dtype=float, reset=False)
        return self.fit_(X[:, self.inputs_]).reshape(len(X), *self._outputs)


def _root_weights(sample_weight: Any, count: int) -> Array | None:
    if sample_weight is None:
        return None
    if np.isscalar(sample_weight):
        sample_weight = np.full(count, sample_weight)
    weights = check_array(sample_weight, ensure_2d=False, dtype=float, input_name="sample_weight")
    if weights.shape != (count,) or (weights < 0).any() or not weights.any():
        raise InputError(
            f"sample_weight must have shape ({count},), with no weight negative and not all zero."
        )
    return np.sqrt(weights)


def _independent_columns(X: Array) -> Array:
    """Each column that is no linear function of those before it; at least one."""
    kept: list[int] = []
    Q = np.full((len(X), 1), len(X) ** -0.5)
    for column, x in enumerate(X.T):
        v = x / (np.abs(x).max() or 1)
        for _ in range(2):
            v = v - Q @ (v @ Q)
        if (length := np.linalg.norm(v)) > ROUNDING_LEVEL * np.sqrt(len(X)):
            kept.append(column)
            Q = np.column_stack([Q, v / length])
    return np.array(kept or [0])
