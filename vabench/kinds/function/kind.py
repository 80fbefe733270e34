"""Functions as a kind of problem."""

from vabench.cases.problems import Axes, Problems
from vabench.contracts.study import Sweep
from vabench.kinds.fitting.kind import FitKind
from vabench.kinds.function.cases import FunctionProblems
from vabench.kinds.kind import ProblemKind


class FunctionKind(FitKind):
    name, topic = "function", "polynomial fits"
    axes = (*FitKind.axes, "domains", "samplers", "functions", "samples")
    selectors = ("domains", "functions")

    def claims(self, sweep: Sweep, has_data: bool) -> bool:
        return True

    def refusal(self, axis: str, owner: ProblemKind) -> str:
        if axis in owner.selectors:
            return f"does not go with a study of {self.topic}. Leave out the study's name."
        flag = f"--{owner.selectors[0]}"
        return f"goes with {owner.topic} only. Name some with {flag}, or leave it out."

    def problems(self, axes: Axes) -> Problems:
        return FunctionProblems(axes)
