"""A plugin's help, from its docstring and its fields."""

import dataclasses
import inspect
import re
from dataclasses import dataclass
from typing import Any

from vabench.contracts.plugin import option_default, option_fields, show_value
from vabench.contracts.study import Study
from vabench.registry.options import describe_type, option_types


@dataclass(frozen=True)
class Page:
    """How to select it, what it is, and a line on each option."""

    signature: str
    paragraphs: list[str]
    options: list[str]


def document(item: Any, name: str = "") -> Page:
    """The help of a plugin class or a study, which is selected as ``name`` if that is given."""
    name = name or item.name
    if isinstance(item, Study):
        return Page(name, [item.description], [])
    text = inspect.cleandoc(item.__doc__ or "")
    if text.startswith(f"{item.__name__}("):  # What @dataclass writes in place of a docstring.
        text = ""
    text = re.sub(r"(?ms)^Examples\n-+\n.*?(?=^\w+\n-+\n|\Z)", "", text).strip()
    text = re.sub(r"(?m)^(\w+)\n-{3,}\n", r"\1: ", text)  # A heading in NumPy's style.
    annotations, shown, options = option_types(item), [], []
    for field in option_fields(item):
        default = option_default(field)
        required = default is dataclasses.MISSING
        shown.append(field.name if required else f"{field.name}={show_value(default)}")
        options.append(f"{field.name}: {describe_type(annotations.get(field.name))}")
    signature = f"{name}({', '.join(shown)})" if shown else name
    return Page(signature, [" ".join(part.split()) for part in text.split("\n\n")], options)
