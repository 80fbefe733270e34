"""All the figures of a run, each drawn when it is asked for."""

import base64
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vabench.contracts.experiment import Experiment, Illustration, NoEvidence
from vabench.registry import Registry
from vabench.report import charts
from vabench.report.kappa import KappaPlots, kappa_figure
from vabench.report.pictures import samples_figure
from vabench.report.residuals import fit_figure
from vabench.report.style import Looks, rendered
from vabench.results.advice import review_of
from vabench.results.claims import rows_of
from vabench.results.contests import MOST_SHOWN, contests_of, without_crowds
from vabench.results.curves import problems_of

MOST_PROBLEMS = 60  # Each takes half a second to draw and 150 kB of the page.

Maker = Callable[[], Figure]


class Gallery:
    """The problems and experiments of a run, and the makers of their figures."""

    def __init__(
        self,
        frame: pd.DataFrame,
        previews: dict[tuple[str, str], Any],
        most: int | None,
        registry: Registry,
    ) -> None:
        self._frame, self._previews = frame, previews
        self.problems = problems_of(without_crowds(frame))
        self.contests = contests_of(frame)
        self.kappa = [KappaPlots(contest) for contest in self.contests[:MOST_SHOWN]]
        self.drawn = min(len(self.problems), MOST_PROBLEMS if most is None else most)
        self._looks = Looks(frame.method)
        names = frame.attrs.get("experiments", [])
        studies = registry.entries("study")
        self.experiments: list[Experiment] = [studies[n].item for n in names if n in studies]

    def problem(self, number: int) -> Maker:
        problem = self.problems[number]
        preview = self._previews.get((problem.domain, problem.sampler))
        return partial(charts.problem_figure, problem, preview, self._looks)

    def fit(self, number: int) -> Maker | None:
        picture = review_of(self._frame.attrs, self.problems[number])["picture"]
        return partial(fit_figure, picture) if picture else None

    def profile(self) -> Maker | None:
        if not self.problems or charts.profile_ratios(self.problems, "error").empty:
            return None
        return partial(charts.profile_figure, self.problems, self._looks)

    def illustration(self, experiment: Experiment, illustration: Illustration) -> Maker:
        def make() -> Figure:
            figure = Figure(figsize=(11, 3.6), layout="constrained")
            try:
                illustration.draw(figure, rows_of(experiment, self._frame), self._looks)
            except NoEvidence as lack:
                figure.clear()
                figure.text(0.5, 0.5, f"Not drawn: {lack}", ha="center", parse_math=False)
            return figure

        return make

    def files(self, formats: Sequence[str]) -> Iterator[tuple[str, bytes]]:
        """The name and content of each figure's file, with every panel on its own."""
        for name, make in self._named() if formats else ():
            for kind in formats:
                yield f"{name}.{kind}", rendered(make, kind)

    def _named(self) -> Iterator[tuple[str, Maker]]:
        if profile := self.profile():
            yield "profile", profile
        for number, plots in enumerate(self.kappa, start=1):
            yield f"kappa-{number}", partial(kappa_figure, plots)
        for experiment in self.experiments:
            for number, illustration in enumerate(experiment.illustrations, start=1):
                yield f"{experiment.name}-{number}", self.illustration(experiment, illustration)
        for number, problem in enumerate(self.problems[: self.drawn], start=1):
            words = re.findall(r"[a-z0-9]+", problem.title.lower())
            stem = f"{number:02}-{'-'.join(words)[:50].rstrip('-')}"
            for panel in charts.panels_of(problem):
                yield (
                    f"{stem}-{panel.name}",
                    partial(charts.panel_figure, problem, panel, self._looks),
                )
            if fit := self.fit(number - 1):
                yield f"{stem}-fit", fit
            if preview := self._previews.get((problem.domain, problem.sampler)):
                yield f"{stem}-samples", partial(samples_figure, preview, problem.dim)


def embedded(make: Maker) -> str:
    """The figure as the address of an image, in which no script can run."""
    content = rendered(make, "svg", for_page=True)
    return "data:image/svg+xml;base64," + base64.b64encode(content).decode()
