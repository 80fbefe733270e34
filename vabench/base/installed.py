"""Tell the user's own files from those of Python and of installed packages."""

import os
import sysconfig

_INSTALLATION = tuple(
    {sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib", "purelib", "platlib")}
)
_LIBRARY_FOLDERS = [f"{os.sep}{name}-packages{os.sep}" for name in ("site", "dist")]


def is_installed(path: str) -> bool:
    """Whether the path belongs to Python or to an installed package, and not to the user."""
    return path.startswith(_INSTALLATION) or any(name in path for name in _LIBRARY_FOLDERS)
