"""``vabench.scorecard``: the table that ends a run, as a DataFrame."""

import pandas as pd

from vabench.base.errors import InputError
from vabench.ranking.scorecard import card_frame
from vabench.results.answer import Answer


def scorecard(rows: pd.DataFrame, quantity: str | None = None) -> pd.DataFrame:
    """Sum up a run as a table of methods by problems, the best method first.

    Parameters
    ----------
    rows : pandas.DataFrame
        The rows that `run` or `load` returned, or some of them.
    quantity : str, optional
        The column to show and rank by, such as ``"cond"``. The default is the error.

    Returns
    -------
    pandas.DataFrame
        A row for each method, indexed by its label. After ``method``, a column for each problem
        has the error that the terminal prints, or NaN where there is no answer. ``near_best``
        counts the problems where the error is within a factor of 10 of the least,
        ``relative_time`` is the geometric mean of the time against the first method, and ``check``
        is ``"failed"`` for a method that cannot win. ``worst_cond`` is its largest, and ``purpose``
        and ``basis`` are as it declares them. ``attrs["sentences"]`` has the conclusions.
        For a run that compares orthogonalizers alone, the columns are ranges of the condition
        number.

    Examples
    --------
    >>> rows = vabench.run(functions="runge", methods="va,vandermonde", degrees=60, no_report=True)
    >>> list(vabench.scorecard(rows, quantity="cond").index)
    ['va', 'vandermonde']
    """
    if not (isinstance(rows, pd.DataFrame) and {"method", "status", "max_error"} <= set(rows)):
        raise InputError("scorecard() takes the rows that vabench.run or vabench.load returned.")
    return card_frame(Answer(rows, quantity=quantity).cards)
