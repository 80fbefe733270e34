"""The parts of a run's report that hold figures. Each figure is drawn when it is asked for."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from matplotlib.figure import Figure

from vabench.contracts.experiment import Experiment, Illustration, NoEvidence
from vabench.ranking.formatting import file_name
from vabench.ranking.layout import Chapter, Plot, Section
from vabench.ranking.scorecard import Previews, Scorecard
from vabench.registry import Registry
from vabench.report.plots import plot_figure
from vabench.report.style import Looks, rendered
from vabench.results.answer import Answer
from vabench.results.claims import rows_of

_FIRST_SHOWN = 6


@dataclass(frozen=True)
class FilledChapter:
    """A chapter with its cards, the sections that are drawn, and the count of all that it has."""

    words: Chapter
    cards: list[Scorecard]
    sections: list[Section]
    count: int
    left_out: int

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for card in self.cards for name in card.names))

    @property
    def first_shown(self) -> list[str]:
        """The few whose curves matter most: the focus, the first two, and then the most unlike.

        Each further one is that whose shades differ most from those of all chosen so far.
        """
        card = self.cards[0]
        shades = {line.name: [cell.shade or 0 for cell in line.cells] for line in card.lines}

        def unlikeness(name: str) -> float:
            return min(math.dist(shades[name], shades[other]) for other in chosen)

        chosen = list(
            dict.fromkeys([card.focus.name if card.focus else card.names[0], *card.names[:2]])
        )
        while len(chosen) < min(_FIRST_SHOWN, len(shades)):
            chosen.append(max((name for name in shades if name not in chosen), key=unlikeness))
        return chosen


class Gallery:
    """The answer of a run, its chapters and its experiments. A chapter has ``most`` sections."""

    def __init__(
        self, answer: Answer, previews: Previews, most: int | None, registry: Registry
    ) -> None:
        self.answer, self.described = answer, answer.context.declared.contestants
        self.chapters: list[FilledChapter] = []
        for words, alike in groupby(answer.cards, lambda card: card.chapter):
            cards = list(alike)
            makers = [make for card in cards for make in card.sections()]
            drawn = makers[: words.most_sections if most is None else most]
            sections = [make(number, previews) for number, make in enumerate(drawn, start=1)]
            sections += filter(None, [cards[0].overview()])
            left_out = len(makers) - len(drawn)
            self.chapters.append(FilledChapter(words, cards, sections, len(makers), left_out))
        names = [name for chapter in self.chapters for name in chapter.names]
        self.looks = Looks(names, {name: each.look for name, each in self.described.items()})
        studies, wanted = registry.entries("study"), answer.frame.attrs.get("experiments", [])
        self.experiments: list[Experiment] = [studies[n].item for n in wanted if n in studies]

    def illustration(
        self, experiment: Experiment, illustration: Illustration
    ) -> Callable[[], Figure]:
        def make() -> Figure:
            figure = Figure(figsize=(11, 3.6), layout="constrained")
            try:
                illustration.draw(figure, rows_of(experiment, self.answer.frame), self.looks)
            except NoEvidence as lack:
                figure.clear()
                figure.text(0.5, 0.5, f"Not drawn: {lack}", ha="center", parse_math=False)
            return figure

        return make

    def files(self, formats: Sequence[str]) -> Iterator[tuple[str, bytes]]:
        """The name and content of each figure's file."""
        for name, make in self._named() if formats else ():
            for kind in formats:
                yield f"{name}.{kind}", rendered(make, kind)

    def _named(self) -> Iterator[tuple[str, Callable[[], Figure]]]:
        for experiment in self.experiments:
            for number, illustration in enumerate(experiment.illustrations, start=1):
                yield f"{experiment.name}-{number}", self.illustration(experiment, illustration)
        for section in (section for chapter in self.chapters for section in chapter.sections):
            for each in *section.plots, *section.pictures, *section.more_figures:
                make = (
                    partial(plot_figure, each, self.looks) if isinstance(each, Plot) else each.make
                )
                yield f"{section.stem}-{file_name(each.name)}".strip("-"), make
