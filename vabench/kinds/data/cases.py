"""Plan the cases of a data set, and hold out each of its folds."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from vabench.cases.plan import Columns, PartKey
from vabench.cases.problems import Axes, Planned, asking
from vabench.contracts.metric import Reference
from vabench.contracts.problem import bounding_box
from vabench.contracts.space import IndexSet, checked_size, too_few_samples
from vabench.data.degrees import MOST_DEFAULT_DEGREE, supported
from vabench.data.folds import fold_count
from vabench.kinds.fitting.cases import FitMeasurer, FitSetting, Prepared, require_spread


class DataMeasurer(FitMeasurer):
    def prepare(self, s: "DataSetting", space: IndexSet) -> Prepared:
        data = self.part("data", s.data)
        held = data.held_out(s.trial, s.folds, s.seed)
        points = data.points[~held]
        require_spread(points, space)
        w = data.weights
        weights, held_weights = (None, None) if w is None else (w[~held], w[held])
        values, others, truth = data.values[~held], data.points[held], data.values[held]
        master = Reference(
            space, points, values, others, truth, weights, held_weights, on_data=True
        )
        # It has no source: the label holds the file's name, which should not change the draws.
        return Prepared(s, master, bounding_box(data.points))


@dataclass(frozen=True, slots=True, kw_only=True)
class DataSetting(FitSetting):
    """Measurements, of which the fold with the number ``trial`` is held out."""

    measurer = DataMeasurer

    data: str
    target: str
    folds: int

    def part_keys(self) -> list[PartKey]:
        return [("data", self.data), ("space", self.space)]

    def columns(self) -> Columns:
        # Users' programs find the data, the folds and the target in these three columns.
        names = {"domain": self.data, "sampler": f"{self.folds}-fold", "function": self.target}
        return names | FitSetting.columns(self)

    def describe(self) -> str:
        return f"{self.target} on {self.data}"


class DataProblems:
    """One data set in each space, at each degree, with each fold held out in turn."""

    def __init__(self, axes: Axes) -> None:
        data = axes.data
        assert data is not None
        self._plan, self._data, self._seed = axes.plan, data, axes.seed
        self._folds = fold_count(data.units, axes.sweep.trials)
        self._spaces, self._degrees = axes.labels("space", axes.sweep.spaces), axes.degrees
        self._plan.parts["data", data.label] = data

    def most_settings(self) -> int:
        degrees = len(self._degrees) if self._degrees else MOST_DEFAULT_DEGREE
        return len(self._spaces) * degrees * self._folds

    def settings(self) -> Iterator[Planned]:
        data, dim = self._data, self._data.points.shape[1]
        fold = data.folds(self._folds, self._seed)
        training = (len(fold) - np.bincount(fold)).tolist()
        for asked in self._spaces:
            whole = self._plan.parts["space", asked]
            space, degrees = asking(asked, supported, whole, data.points, fold, self._degrees)
            name = self._plan.enrol("space", space)
            for degree, trial in product(degrees, range(self._folds)):
                M, N = training[trial], asking(name, checked_size, space, dim, degree)
                setting = DataSetting(
                    data=data.label,
                    target=data.target,
                    folds=self._folds,
                    space=name,
                    dim=dim,
                    degree=degree,
                    basis_size=N,
                    samples=M,
                    trial=trial,
                    seed=self._seed,
                )
                if M < N:
                    self._plan.skipped[setting] = too_few_samples(M, N, degree)
                yield setting, "", [name] if len(self._spaces) > 1 else []
