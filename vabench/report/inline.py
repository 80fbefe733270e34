"""Matplotlib's figures as parts of the page.

A plot becomes an SVG element in which all that belongs to a curve has the attribute
``data-curve``, the method's number. ``plots.js`` hides curves by it, and reads the values that it
shows under the pointer from ``data-points``.
"""

import base64
import json
import re
from collections.abc import Callable
from xml.etree import ElementTree

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vabench.ranking.formatting import printable
from vabench.ranking.layout import Plot
from vabench.report.plots import draw_plot
from vabench.report.style import Looks, rendered

_SIZE = np.array([3.9, 2.9])  # In inches. On the page that makes text about 12 pixels high.
_FRAME = (0.135, 0.145, 0.81, 0.76)  # The layout is fixed, since fitting it is slow.
_UNITS_PER_INCH = 72
_EXCESS_DIGITS = re.compile(r"(?<=\.\d\d)\d+")
_FONT_FAMILY = re.compile(r"font-family: [^;]*;? ?| '[^;]*sans-serif")


def inline_plot(plot: Plot, looks: Looks, key: str) -> Markup:
    """The plot as an SVG element. No other element of the page may have the same ``key``."""
    hover: list[tuple[int, float, float, str, str]] = []

    def make() -> Figure:
        figure = Figure(figsize=tuple(_SIZE), dpi=_UNITS_PER_INCH)
        axes = figure.add_axes(_FRAME)
        for name, curve in draw_plot(axes, plot, looks).items():
            number = looks.number(name)
            for artist in curve.artists:
                artist.set_gid(f"curve-{number}")
            places = axes.transData.transform(curve.positions)
            for point, (x, y) in zip(plot.curves[name], places, strict=True):
                if point.text and np.isfinite(x + y):
                    where = round(x, 1), round(_SIZE[1] * _UNITS_PER_INCH - y, 1)
                    hover.append((number, *where, point.place, printable(point.text)))
        return figure

    svg = _element(make, key)
    svg.set("role", "img")
    svg.set("aria-label", printable(f"{plot.y.label} against {plot.x.label}"))
    svg.set("data-points", json.dumps(hover, separators=(",", ":"), ensure_ascii=False))
    return _markup(svg)


def inline_swatches(looks: Looks) -> dict[str, Markup]:
    """For each method, a piece of its line with its marker, to stand beside its name."""
    width, height = 30, 12

    def make() -> Figure:
        figure = Figure(figsize=(width / _UNITS_PER_INCH, height / _UNITS_PER_INCH))
        for name in looks.names:
            gid = f"curve-{looks.number(name)}"
            figure.add_artist(Line2D([0, 0.5, 1], [0.5] * 3, markevery=[1], gid=gid, **looks(name)))
        return figure

    # One figure holds them all. Each takes a copy of its marker, since another may be hidden.
    svg, swatches = _element(make, "swatch"), {}
    markers = {f"#{path.get('id')}": path for path in svg.iter("path")}
    for group in svg.findall(".//g[@data-curve]"):
        swatch = ElementTree.Element("svg", {"viewBox": f"0 0 {width} {height}", "class": "swatch"})
        swatch.extend(group.findall("path"))
        for holder in group.findall("g"):
            for use in holder:
                move = f"translate({use.get('x')} {use.get('y')})"
                shape = markers[use.attrib["href"]].attrib["d"]
                ElementTree.SubElement(swatch, "path", holder.attrib, d=shape, transform=move)
        swatches[looks.names[int(group.attrib["data-curve"])]] = _markup(swatch)
    return swatches


def image_address(make: Callable[[], Figure]) -> str:
    """A figure as the address of an image. No script can run in one, whoever drew it."""
    content = rendered(make, "svg", for_page=True)
    return "data:image/svg+xml;base64," + base64.b64encode(content).decode()


def _element(make: Callable[[], Figure], key: str) -> ElementTree.Element:
    """Matplotlib's SVG without what would clash with other plots, or only makes the page large."""
    svg = ElementTree.fromstring(rendered(make, "svg", for_page=True))
    for element in svg.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: text for name, text in element.items()}
    svg[:] = svg.findall("g")
    svg.attrib = {"viewBox": svg.attrib["viewBox"]}
    for element in svg.iter():
        _tidy(element, key)
    return svg


def _tidy(element: ElementTree.Element, key: str) -> None:
    attributes = element.attrib
    attributes.pop("clip-path", None)  # Nothing is drawn outside the axes by accident.
    name = attributes.pop("id", "")
    if name.startswith("curve-"):
        attributes["data-curve"] = name.removeprefix("curve-")
    elif name and element.tag == "path":
        attributes["id"] = f"{key}-{name}"
    if "href" in attributes:
        attributes["href"] = f"#{key}-{attributes['href'][1:]}"
    for name in attributes.keys() & {"d", "x", "y", "transform"}:
        attributes[name] = " ".join(_EXCESS_DIGITS.sub("", attributes[name]).split())
    if element.tag == "text":
        attributes["style"] = _FONT_FAMILY.sub(_keep_family, attributes.get("style", ""))
    else:
        element.text = None
    element.tail = None
    if len(element) and all(child.tag == "use" for child in element):
        for marker in element:  # They have one style, which the group can state for all.
            attributes["style"] = marker.attrib.pop("style", "")


def _keep_family(found: re.Match[str]) -> str:
    """The shorthand ``font:`` needs a family; otherwise the page's own is inherited."""
    return "" if found[0].startswith("font-family") else " sans-serif"


def _markup(svg: ElementTree.Element) -> Markup:
    # The serializer escapes all text and attributes.
    return Markup(ElementTree.tostring(svg, encoding="unicode"))
