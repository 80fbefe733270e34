"""``vabench.fit`` as a scikit-learn estimator. It needs the extra ``sklearn``."""

from typing import Any, Self

import numpy as np

from vabench.base.arrays import Array
from vabench.base.errors import AccuracyWarning, InputError
from vabench.base.limits import whole_number
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.fits.inputs import refuse_units, warn_if_rounded
from vabench.fits.measurements import measurements
from vabench.registry import create
from vabench.regression.determinacy import independent_columns
from vabench.regression.steps import fit_measurements, warn_of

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

    Parameters
    ----------
    degree : int, sequence of int or "auto", optional
        A number, one for each column, or ``"auto"`` to choose by cross-validation.
    method, space, seed : optional
        As in ``vabench.fit``. None is its default.

    Attributes
    ----------
    fit_ : vabench.Fit
        For the summary, derivatives and standard errors.
    degree_ : int or tuple of int
        The degree that was given or chosen.
    rank_ : int
        The number of coefficients that the points determine. It is below that of the degree where
        columns are related, as one-hot columns are, or a sine and a cosine.
    inputs_ : ndarray
        The columns that ``fit_`` takes. It leaves out any that is constant or a linear combination
        of earlier ones, as the last of a set of one-hot columns is.

    Examples
    --------
    >>> X = np.linspace(0, 1, 30)[:, None]
    >>> model = PolynomialRegressor().fit(X, X[:, 0] ** 2)
    >>> model.degree_, model.predict([[3]]).round(9).tolist()
    (2, [9.0])
    """

    def __init__(
        self, degree: Any = "auto", method: Any = None, space: Any = None, seed: int = 0
    ) -> None:
        self.degree = degree
        self.method = method
        self.space = space
        self.seed = seed

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Minimize Σ sample_weight·residual².

        Parameters
        ----------
        X : array_like
            The (M, d) points.
        y : array_like
            The (M,) values, or (M, k) for k outputs.
        sample_weight : array_like, optional
            1/σ² for each point, as elsewhere in scikit-learn.

        Returns
        -------
        PolynomialRegressor
            Itself.
        """
        refuse_units(X, "X")
        refuse_units(y, "y")
        given = X
        X, y = validate_data(self, X, y, dtype=float, multi_output=True, y_numeric=True)
        warn_if_rounded(given, X, "X")
        weights = _root_weights(sample_weight, len(X))
        if weights is not None:
            X, y, weights = X[weights > 0], y[weights > 0], weights[weights > 0]
        self.inputs_ = _unrelated_inputs(X)
        degree = self.degree
        if np.ndim(degree) and len(degree) == X.shape[1]:
            degree = [degree[column] for column in self.inputs_]
        points: Any = X[:, self.inputs_]
        if hasattr(self, "feature_names_in_"):
            points = dict(zip(self.feature_names_in_[self.inputs_], points.T, strict=True))
        method = None if self.method is None else create("method", self.method)
        space = None if self.space is None else create("space", self.space)
        data, seed = (
            measurements(points, y, weights, "raise"),
            whole_number(self.seed, "seed", least=0),
        )
        self.fit_, remarks = fit_measurements(data, degree, method, space, seed, reduces=True)
        # Related columns are everyday input here, so the rank is an attribute and no warning.
        warn_of([remark for remark in remarks if remark.category is AccuracyWarning])
        self.rank_ = self.fit_.solve_rank or len(self.fit_.coefficients)
        self.degree_ = self.fit_.degree
        self._outputs = y.shape[1:]
        return self

    def predict(self, X: Any) -> Array:
        """Evaluate the polynomial.

        Parameters
        ----------
        X : array_like
            The (K, d) points.

        Returns
        -------
        ndarray
            The values, shaped as the training values were.
        """
        check_is_fitted(self)
        refuse_units(X, "X")
        points = validate_data(self, X, dtype=float, reset=False)[:, self.inputs_]
        warn_if_rounded(X, points, "X", self.fit_._known().landmarks)
        return self.fit_(points).reshape(len(points), *self._outputs)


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


def _unrelated_inputs(X: Array) -> Array:
    """Each column that is no linear function of those before it; at least one."""
    sizes = np.abs(X).max(axis=0)
    A = np.column_stack([np.ones(len(X)), X / np.where(sizes > 0, sizes, 1)])
    return np.array(independent_columns(A, ROUNDING_LEVEL * np.sqrt(len(X)))[1:] or [1]) - 1
