"""The built-in studies: the default one, the paper's experiments, and our own."""

import vabench
from vabench_plugins.studies.default import DEFAULT
from vabench_plugins.studies.experiments import EXPERIMENTS
from vabench_plugins.studies.hard import HARD
from vabench_plugins.studies.hyperbolic import ADCOCK_CARDENAS
from vabench_plugins.studies.matrices import MATRICES
from vabench_plugins.studies.orthogonalizers import ORTHOGONALIZERS


@vabench.hookimpl
def vabench_studies() -> list[vabench.Study]:
    return [DEFAULT, ORTHOGONALIZERS, MATRICES, HARD, ADCOCK_CARDENAS, *EXPERIMENTS]
