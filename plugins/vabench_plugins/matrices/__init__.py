"""The built-in test matrices."""

import vabench


@vabench.hookimpl
def vabench_studies() -> list[vabench.Study]:
    return []
