"""All the figures of a run, each drawn when it is asked for."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vabench.contracts.experiment import Experiment, Illustration, NoEvidence
from vabench.registry import Registry
from vabench.report.charts import problem_plots, profile_plots
from vabench.report.kappa import kappa_plots
from vabench.report.pictures import samples_figure
from vabench.report.plots import Plot, plot_figure
from vabench.report.residuals import fit_figure
from vabench.report.style import Looks, rendered
from vabench.results.advice import review_of
from vabench.results.answer import answer_of
from vabench.results.claims import rows_of

MOST_PROBLEMS = 60  # Each takes half a second to draw and 150 kB of the page.
MOST_CONTESTS = 24

Maker = Callable[[], Figure]


class Gallery:
    """The answer of a run, its experiments, and the makers of their figures."""

    def __init__(
        self,
        frame: pd.DataFrame,
        previews: dict[tuple[str, str], Any],
        most: int | None,
        registry: Registry,
    ) -> None:
        self._frame, self._previews = frame, previews
        self.answer = answer = answer_of(frame)
        self.problems = [ranking.problem for ranking in answer.rankings]
        self.contests = [contest for group in answer.groups for contest in group][:MOST_CONTESTS]
        self.drawn = min(len(self.problems), MOST_PROBLEMS if most is None else most)
        self.described = {**answer.declared.methods, **answer.declared.orthogonalizers}
        names = [line.name for card in answer.cards for line in card.lines]
        self.looks = Looks(names, {name: each.look for name, each in self.described.items()})
        studies, wanted = registry.entries("study"), frame.attrs.get("experiments", [])
        self.experiments: list[Experiment] = [studies[n].item for n in wanted if n in studies]

    def plots(self, number: int) -> list[list[Plot]]:
        return problem_plots(self.problems[number], self.answer.declared.quantities)

    def samples(self, number: int) -> Maker | None:
        problem = self.problems[number]
        preview = self._previews.get((problem.domain, problem.sampler))
        return partial(samples_figure, preview, problem.dim) if preview else None

    def fit(self, number: int) -> Maker | None:
        picture = review_of(self._frame.attrs, self.problems[number])["picture"]
        return partial(fit_figure, picture) if picture else None

    def illustration(self, experiment: Experiment, illustration: Illustration) -> Maker:
        def make() -> Figure:
            figure = Figure(figsize=(11, 3.6), layout="constrained")
            try:
                illustration.draw(figure, rows_of(experiment, self._frame), self.looks)
            except NoEvidence as lack:
                figure.clear()
                figure.text(0.5, 0.5, f"Not drawn: {lack}", ha="center", parse_math=False)
            return figure

        return make

    def files(self, formats: Sequence[str]) -> Iterator[tuple[str, bytes]]:
        """The name and content of each figure's file."""
        for name, figure in self._named() if formats else ():
            make = partial(plot_figure, figure, self.looks) if isinstance(figure, Plot) else figure
            for kind in formats:
                yield f"{name}.{kind}", rendered(make, kind)

    def _named(self) -> Iterator[tuple[str, Maker | Plot]]:
        for plot in profile_plots(self.problems):
            yield plot.name, plot
        for number, contest in enumerate(self.contests, start=1):
            first, *others = kappa_plots(contest)
            yield f"kappa-{number}", first
            yield from ((f"kappa-{number}-{plot.name}", plot) for plot in others)
        for experiment in self.experiments:
            for number, illustration in enumerate(experiment.illustrations, start=1):
                yield f"{experiment.name}-{number}", self.illustration(experiment, illustration)
        for place, problem in enumerate(self.problems[: self.drawn]):
            stem = f"{place + 1:02}-{_file_name(problem.full_name)}"
            for plots in self.plots(place):
                yield from ((f"{stem}-{_file_name(plot.name)}", plot) for plot in plots)
            for name, make in ("fit", self.fit(place)), ("samples", self.samples(place)):
                if make:
                    yield f"{stem}-{name}", make


def _file_name(text: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))[:50].rstrip("-")
