"""``vabench.read_data``: measurements from a file or a DataFrame."""

from collections.abc import Sequence
from typing import Any

from vabench.base.errors import did_you_mean
from vabench.base.flags import defaults
from vabench.data.dataset import Dataset, load_dataset
from vabench.data.source import DataSource
from vabench.files.dialect import Dialect


def read_data(
    data: Any,
    inputs: str | Sequence[str | int] | None = None,
    target: str | int | None = None,
    *,
    weights: str | int | None = None,
    sigma: str | int | None = None,
    groups: str | int | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    drop_missing: bool = False,
    **dialect: Any,
) -> Dataset:
    """Read measurements, as the commands ``vabench fit FILE`` and ``vabench run --data`` do.

    Parameters
    ----------
    data : path or pandas.DataFrame
        A CSV, TSV, text, xlsx or ESRI grid file, or a table.
    inputs : list of str or int, optional
        The input columns, by name or by number from 1. The default is every numeric column that
        has no other part and does not number the rows.
    target : str or int, optional
        The column to fit. The default is the last numeric one.
    weights : str or int, optional
        A column of 1/σ, which multiplies the residuals.
    sigma : str or int, optional
        In place of ``weights``: a column of standard deviations, from which a fit takes its errors.
    groups : str or int, optional
        A column of sites or batches. Cross-validation keeps each of them in one fold.
    missing : number, str or list, optional
        Codes that mark a gap, such as -99.99. A row with one in a chosen column is left out.
    drop_missing : bool, optional
        Leave out rows with an empty cell or ``NA`` in a chosen column. By default they are refused.
    **dialect
        How the file is written, where it is ambiguous: ``delimiter``, ``decimal``,
        ``header_line``, ``encoding``, ``sheet``, ``grid`` and ``keep_summaries``.

    Returns
    -------
    Dataset
        It has ``points`` (M, d), ``values`` (M,), ``weights`` and ``sigma`` (M,) or None, and the
        names ``inputs`` and ``target``. Its ``notes`` are sentences that say how the file was read
        and what was left out, and ``lines`` gives each row's line in the file.

    Raises
    ------
    InputError
        If the file cannot be read, or has two readings. The message names the line and the cure.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"depth": [1, 2, 3, 4], "load": [2.5, -99.99, 7.5, 10.0]})
    >>> data = vabench.read_data(table, inputs=["depth"], target="load", missing=-99.99)
    >>> data.values.tolist()
    [2.5, 7.5, 10.0]
    >>> data.notes[-1]
    'Left out for the code -99.99: row 1.'
    """
    known = [*defaults(DataSource), *defaults(Dialect)]
    for name in dialect.keys() - known:
        raise TypeError(
            f"read_data() got an unexpected keyword argument {name!r}.{did_you_mean(name, known)}"
        )
    source = DataSource(data, inputs, target, weights, drop_missing, groups, missing, sigma)
    return load_dataset(source, Dialect(**dialect))
