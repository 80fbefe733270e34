"""The built-in studies: the default one, and the paper's experiments."""

import vabench
from vabench_plugins.studies.default import DEFAULT


@vabench.hookimpl
def vabench_studies() -> list[vabench.Study]:
    return [DEFAULT]
