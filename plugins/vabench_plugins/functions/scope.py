"""Functions that are defined on some domains only."""

from typing import ClassVar

from vabench import Domain, Function, Unsupported


class RealFunction(Function):
    """A function of real variables: any number of them, or exactly ``variables``."""

    variables: ClassVar[int | None] = None

    def check(self, domain: Domain) -> None:
        if domain.is_complex:
            raise Unsupported(f"{self.name} is a function of real variables; try expr('exp(z)')")
        if self.variables not in (None, domain.dimension):
            raise Unsupported(
                f"{self.name} needs a domain of dimension {self.variables}, "
                f"and {domain.name} has dimension {domain.dimension}"
            )
