"""Which libraries and files stand behind a plugin."""

from importlib import invalidate_caches
from pathlib import Path

import pytest

from vabench.runner.reuse.sources import follow


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (("1.0", "sha256=a"), ("1.0", "sha256=b")),
        (("1.0", ""), ("1.1", "")),  # As conda leaves it.
    ],
)
def test_a_library_under_another_name_is_known_by_its_release(before, after, monkeypatch):
    site = Path("site-packages").resolve()
    for name in "imported", "published-1.dist-info":
        (site / name).mkdir(parents=True)
    (site / "imported" / "__init__.py").touch()
    monkeypatch.syspath_prepend(site)
    Path("plugin.py").write_text("load = import_module(\n    'imported'\n)\n")

    def libraries(version, hashed):
        info = site / "published-1.dist-info"
        (info / "METADATA").write_text(f"Name: published\nVersion: {version}\n")
        (info / "RECORD").write_text(f"imported/__init__.py,{hashed},0\n")
        invalidate_caches()
        (found,) = follow(frozenset([Path("plugin.py")])).libraries
        return found

    assert libraries(*before) == libraries(*before) != libraries(*after)
