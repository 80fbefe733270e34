"""The experiments' own figures. Those that need more than the rows fit a small polynomial."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

import vabench
from vabench.toolkit import Array, draw_points
from vabench_plugins.studies import evidence as ev
from vabench_plugins.studies.evidence import Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vabench.toolkit import Looks

_PIXELS = 220
_SAMPLES = 20_000
_SERIES = [("#D55E00", "s"), ("#E69F00", "v"), ("#0072B2", "o"), ("#009E73", "D"), ("#000000", "x")]


def built_in(kind: str, spec: str) -> Any:
    """That built-in plugin, even if another has taken its name."""
    return vabench.create(kind, f"vabench:{spec}")


def plain_fit(points: Array, values: Array, degree: int, method: str) -> vabench.Fit:
    """The method's fit as it is. ``vabench.fit`` would check it, and warn of the failures shown."""
    indices = built_in("space", "total").indices(points.shape[1], degree)
    problem = vabench.Problem(points, values, vabench.IndexSet(indices, degree))
    fit: vabench.Fit = built_in("method", method).fit(problem)
    return fit


def _errors(
    domain: str, sampler: str, function: str, degree: int, count: int, methods: list[str]
) -> tuple[dict[str, Array], Any]:
    """Each method's signed error on an image of the domain, NaN outside; and the image's extent."""
    region, f = vabench.create("domain", domain), vabench.create("function", function)
    samples = vabench.create("sampler", sampler).sample(region, count, np.random.default_rng(0))
    lower, upper = region.bounds()
    pixels = np.stack(np.meshgrid(*np.linspace(lower, upper, _PIXELS).T), axis=-1)
    inside = region.contains(pixels.reshape(-1, 2)).reshape(_PIXELS, _PIXELS)
    images = {method: np.full(inside.shape, np.nan) for method in methods}
    for method, image in images.items():
        fit = plain_fit(samples, f(samples), degree, method)
        image[inside] = fit(pixels[inside]) - f(pixels[inside])
    return images, (lower[0], upper[0], lower[1], upper[1])


def _show(figure: Figure, errors: dict[str, Array], scale: Any, label: str, **style: Any) -> None:
    """Each method's image of errors, as ``scale`` maps it."""
    for axes, (method, image) in zip(figure.subplots(1, len(errors)), errors.items(), strict=True):
        shown = axes.imshow(scale(image), origin="lower", interpolation="nearest", **style)
        axes.set(title=f"{method}\nlargest {np.nanmax(np.abs(image)):.1e}", xlabel="x", ylabel="y")
        axes.grid(False)
    figure.colorbar(shown, ax=figure.axes, label=label)


def error_maps(
    domain: str, sampler: str, methods: list[str], figure: Figure, rows: Rows, looks: Looks
) -> None:
    errors, extent = _errors(domain, sampler, "sin-quadratic", 20, _SAMPLES, methods)
    style = {"extent": extent, "vmin": -8, "vmax": 0}
    _show(figure, errors, lambda error: np.log10(np.abs(error) + 1e-17), "log₁₀ |error|", **style)


def error_surfaces(figure: Figure, rows: Rows, looks: Looks) -> None:
    methods = ["va", "va-weight", "va-lawson"]
    errors, extent = _errors("l-shape", "random", "sin-product", 10, 18_250, methods)
    limit = 1e6 * np.nanmax(np.abs(errors["va-lawson"]))
    style = {"extent": extent, "vmin": -limit, "vmax": limit, "cmap": "coolwarm"}
    _show(figure, errors, lambda e: 1e6 * e, "error × 10⁶, cut at Lawson's largest", **style)


def selected_points(figure: Figure, rows: Rows, looks: Looks) -> None:
    for axes, domain in zip(
        figure.subplots(1, 4), ["box", "l-shape", "union", "ellipse"], strict=True
    ):
        design = vabench.points(domain, 19, samples=_SAMPLES)
        draw_points(axes, design[["x", "y"]], design.attrs["outline"])
        axes.set_title(f"{domain}: {len(design):,} points")


def basis_sum(figure: Figure, rows: Rows, looks: Looks) -> None:
    size = 30
    points = np.linspace(-1, 1, size**2)[:, None]
    total = plain_fit(points, points[:, 0], size - 1, "va").basis(points).sum(axis=1)
    left, right = figure.subplots(1, 2)
    left.plot(points, total, color=looks("va")["color"], label="Σφⱼ")
    left.plot(1, (2 * size - 1) ** 1.5 / 3, "x", color="grey", label="(2N − 1)^1.5 / 3")
    left.set(xlabel="x", title=f"the sum of the first {size} basis functions")
    left.legend()
    right.axhspan(1.2, 1.3, color="grey", alpha=0.25, label="the paper's range")
    _series(right, {"S_N": ev.curve(rows, "va", "basis_sum", dim=1)})
    right.set(title="S_N, the mean of its absolute value", ylim=(1, 1.5))
    right.legend()


def operator_norms(functions: dict[str, str], figure: Figure, rows: Rows, looks: Looks) -> None:
    columns = {"projection_norm": "‖QQᴴ‖∞/M", "lebesgue": "Lebesgue constant", "basis_sum": "S_N"}
    for axes, domain in zip(figure.subplots(1, len(functions)), functions, strict=True):
        where = {"domain": domain, "function": functions[domain]}
        curves = {name: ev.curve(rows, "va", column, **where) for column, name in columns.items()}
        sizes = curves["S_N"].index
        _series(axes, curves)
        axes.plot(sizes, np.sqrt(2 * sizes), color="grey", linewidth=3, alpha=0.5, label="√(2N)")
        axes.set(title=ev.short(domain), ylim=(0, None))
    figure.axes[0].legend()


def norming(rules: list[str], figure: Figure, rows: Rows, looks: Looks) -> None:
    panels = [
        (domain, sampler) for domain in rows.domain.unique() for sampler in rows.sampler.unique()
    ]
    for axes, (domain, sampler) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
    ):
        where = {"domain": domain, "sampler": sampler}
        _series(
            axes,
            {
                f"M = {rule}": ev.curve(rows, "va", "norming", size_rule=rule, **where)
                for rule in rules
            },
        )
        axes.axhline(2, color="grey", linewidth=3, alpha=0.5)
        axes.set(title=f"{domain}, {sampler}", yscale="log")
    figure.axes[0].legend()


def gram_conditioning(draws: dict[str, str], figure: Figure, rows: Rows, looks: Looks) -> None:
    figure.set_size_inches(6, 3.6)
    axes = figure.add_subplot()
    _series(
        axes,
        {f"{name} draws": ev.curve(rows, method, "cond") ** 2 for name, method in draws.items()},
    )
    axes.set(yscale="log", ylabel="κ₂(G)")
    figure.legend(loc="outside right center")


def _series(axes: Any, curves: dict[str, Rows]) -> None:
    for (name, values), (colour, marker) in zip(curves.items(), _SERIES, strict=False):
        axes.plot(values.index, values, color=colour, marker=marker, fillstyle="none", label=name)
    axes.set_xlabel("N")
