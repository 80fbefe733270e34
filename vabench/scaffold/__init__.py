"""``vabench new``: write an installable plugin package."""

import json
import re
import shlex
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import jinja2

from vabench.base.errors import InputError
from vabench.base.version import __version__
from vabench.registry import load_registry
from vabench.registry.catalogue import KINDS
from vabench.registry.options import one

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([_-][A-Za-z0-9]+)*")
_RESERVED = ("all", "plugins")  # A word of --methods, and the name of the built-ins' package.
_WITH_HISTORY = ("method", "orthogonalizer")


def first_run(kind: str, name: str) -> str:
    """A command that puts the new plugin to work."""
    flags = {
        "method": f"--methods {name},va",
        "orthogonalizer": f"--matrices all --orthogonalizers all --focus {name}",
        "matrix": f"--matrices {name} --orthogonalizers all",
    }
    return "vabench run " + flags.get(kind, f"--{kind}s {name} --degrees 2:8:2")


def create_package(kind: str, name: str) -> Path:
    """Write the package in the folder ``name``, and return the file to edit."""
    if not _NAME.fullmatch(name) or len(name) > 40 or name.lower() in _RESERVED:
        raise InputError(
            f"{name!r} cannot name a plugin. Use up to 40 letters, digits and hyphens, starting "
            f"with a letter, such as my-{kind}; and not {' or '.join(_RESERVED)}."
        )
    if taken := load_registry().entries(kind).get(name):
        raise InputError(
            f"{taken.origin} has {one(kind)} named {name!r} already. Choose another name."
        )
    module = "vabench_" + name.lower().replace("-", "_")
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        ".gitignore": "gitignore",
        f"{module}/__init__.py": f"{kind}.py",
        f"tests/test_{module}.py": "test.py",
    }
    if kind in _WITH_HISTORY:
        files |= {
            "asv.conf.json": "asv.conf.json",
            ".github/workflows/history.yml": "history.yml",
            "benchmarks/__init__.py": "benchmarks_init.py",
            f"benchmarks/{kind}s.py": "benchmarks.py",
        }
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )
    # asv fills in {names}, so literal braces are doubled.
    source = shlex.quote(_vabench_source()).replace("{", "{{").replace("}", "}}")
    context = {
        "kind": kind,
        "plural": KINDS[kind].plural,
        "name": name,
        "a_kind": one(kind).capitalize(),
        "first_run": first_run(kind, name),
        "with_history": kind in _WITH_HISTORY,
        "module": module,
        "package": module.replace("_", "-"),
        "cls": "".join(word.capitalize() for word in re.split("[_-]", name)) + kind.capitalize(),
        "source": json.dumps(_vabench_source(), ensure_ascii=False),
        "install": json.dumps(f"in-dir={{env_dir}} python -m pip install {source} {{wheel_file}}"),
    }
    folder = Path(name)
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{name} exists already. Choose another name, or move it away.")
        for target, template in files.items():
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            with (folder / target).open("x", encoding="utf-8") as file:
                file.write(templates.get_template(f"{template}.jinja").render(context))
    except OSError as error:
        raise InputError(f"Cannot write {error.filename}: {error.strerror}.") from None
    return folder / module / "__init__.py"


def _vabench_source() -> str:
    """What pip must install to get this very vabench, for asv's own environments."""
    record = json.loads(metadata.distribution("vabench").read_text("direct_url.json") or "{}")
    if "vcs_info" in record:
        return f"{record['vcs_info']['vcs']}+{record['url']}@{record['vcs_info']['commit_id']}"
    if "url" not in record:
        return f"vabench=={__version__}"
    address = urlsplit(record["url"])
    if address.scheme != "file":
        return str(record["url"])
    host = "" if address.netloc in ("", "localhost") else f"//{address.netloc}"
    return url2pathname(host + address.path)
