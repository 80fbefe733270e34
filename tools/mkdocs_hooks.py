"""What MkDocs does to each page of the manual, besides its usual work."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

_MATHEMATICS = re.compile(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>')


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Drop the marks, such as ``run``, by which the tests know what to do with a block of code."""
    return re.sub(r"(?m)^(```\w+) \S+$", r"\1", markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Typeset the mathematics as MathML, which needs no script and no network."""

    def typeset(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return _MATHEMATICS.sub(typeset, content)
