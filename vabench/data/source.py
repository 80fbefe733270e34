"""Which measurements to use."""

from dataclasses import dataclass
from typing import Any

from vabench.base.flags import flag


@dataclass(frozen=True)
class DataSource:
    """A file or a DataFrame, and the parts that its columns play."""

    data: Any = flag(None, "Compare on measurements: CSV, TSV, text or xlsx.", metavar="FILE")
    inputs: Any = flag(None, "The input columns. [default: the other numeric ones]", list)
    target: Any = flag(None, "[default: the last numeric column]", metavar="COLUMN")
    weights: Any = flag(None, "Multiplies residuals: 1/sigma.", metavar="COLUMN")
    drop_missing: bool = flag(False, "Leave out rows with missing values.", bool)
    groups: Any = flag(None, "Sites or batches, which each stay in one fold.", metavar="COLUMN")
    missing: Any = flag(
        None, "A code for a gap, such as -99.99. Its rows are left out.", tuple, "CODE"
    )
    sigma: Any = flag(None, "Standard deviations, in place of --weights.", metavar="COLUMN")
