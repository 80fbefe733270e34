"""What plugins need beyond the contracts. The built-ins use nothing else of the framework."""

from vabench.base.arrays import CHUNK_ENTRIES, EPS, Array, Box, row_chunks
from vabench.base.errors import SETTLED, VabenchWarning, did_you_mean
from vabench.base.factoring import triangular_factor
from vabench.base.formula import coordinates, evaluate_size
from vabench.base.limits import require_dimension
from vabench.base.rounding import ROUNDING_LEVEL
from vabench.contracts.experiment import Claim, Experiment, Finding, Illustration, Looks, NoEvidence
from vabench.contracts.function import call_on_points, require_arity
from vabench.contracts.geometry import box_corners, inside, reject, trial_budget
from vabench.contracts.matrix import require_matrix_size
from vabench.contracts.metric import Columns
from vabench.contracts.orthogonalizer import (
    Steps,
    checked_qr,
    checked_steps,
    orthogonalizing,
    working_matrix,
)
from vabench.contracts.problem import bounding_box
from vabench.contracts.space import too_few_levels
from vabench.files.modules import import_file
from vabench.fits.landmarks import exposed_rows
from vabench.fits.recorder import Recorder
from vabench.toolkit.drawing import draw_points
from vabench.toolkit.reading import Column, Table, read_table, read_text, to_numbers

__all__ = [
    "CHUNK_ENTRIES",
    "EPS",
    "ROUNDING_LEVEL",
    "SETTLED",
    "Array",
    "Box",
    "Claim",
    "Column",
    "Columns",
    "Experiment",
    "Finding",
    "Illustration",
    "Looks",
    "NoEvidence",
    "Recorder",
    "Steps",
    "Table",
    "VabenchWarning",
    "bounding_box",
    "box_corners",
    "call_on_points",
    "checked_qr",
    "checked_steps",
    "coordinates",
    "did_you_mean",
    "draw_points",
    "evaluate_size",
    "exposed_rows",
    "import_file",
    "inside",
    "orthogonalizing",
    "read_table",
    "read_text",
    "reject",
    "require_arity",
    "require_dimension",
    "require_matrix_size",
    "row_chunks",
    "to_numbers",
    "too_few_levels",
    "trial_budget",
    "triangular_factor",
    "working_matrix",
]
