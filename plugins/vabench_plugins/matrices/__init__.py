"""The built-in test matrices."""

import vabench
from vabench_plugins.matrices.families import Glued, Krylov, Laeuchli, Logspaced, Piled, Stewart
from vabench_plugins.matrices.file import File


@vabench.hookimpl
def vabench_matrices() -> list[type[vabench.Matrix]]:
    return [Logspaced, Glued, Laeuchli, Krylov, Piled, Stewart, File]
