"""The whitelist evaluator behind formulas, regions and size rules."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from vabench.base import limits
from vabench.base.arrays import Array
from vabench.base.errors import InputError, did_you_mean

CONSTANTS = {"pi": np.float64(np.pi), "e": np.float64(math.e)}
_UNARY_FUNCTIONS = (
    "sin cos tan sinh cosh tanh arcsin arccos arctan asin acos atan exp expm1 log log1p log2 log10 "
    "sqrt cbrt abs sign floor ceil real imag conj angle"
)
# Each name has its function and its number of arguments; None stands for two or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in _UNARY_FUNCTIONS.split()},
    "ln": (np.log, 1),
    "atan2": (np.arctan2, 2),
    "hypot": (np.hypot, 2),
    "where": (np.where, 3),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: lambda base, power: base**power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_QUOTED = 200  # Characters of a formula that an error repeats.
_COORDINATE = re.compile(r"[xyz]|x[1-9]\d{0,2}")

Variables = Mapping[str, Any]
Evaluator = Callable[[Variables], Any]


class Formula:
    """Arithmetic on named arrays. The text is parsed against a list of what is allowed, and never
    run.

    Parameters
    ----------
    text : str
        Numbers such as ``1e-3`` and ``2j``; ``pi`` and ``e``; variables; ``+ - * / % ^ **``;
        comparisons, which give 0 or 1 and may be chained; ``and``, ``or`` and ``not``; and the
        functions ``sin cos tan sinh cosh tanh asin acos atan atan2 exp expm1 log ln log1p log2
        log10 sqrt cbrt abs sign floor ceil hypot min max where real imag conj angle``, with
        ``arcsin`` for ``asin`` and so on. ``log`` is the natural logarithm.

    Examples
    --------
    >>> vabench.Formula("x^2 + (y > 0)").at(np.array([[3.0, 1.0], [2.0, -1.0]]))
    array([10.,  4.])
    """

    def __init__(self, text: str) -> None:
        limits.within("A formula's length", len(text), limits.MAX_FORMULA_LENGTH, "Use Python.")
        self.text = text
        self.variables: set[str] = set()
        try:
            tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._error("cannot be read. Close every bracket, and write 2*x for 2x") from None
        if "#" in text:  # Python would drop the rest as a comment.
            raise self._error("holds '#', which is not allowed")
        self.is_condition = isinstance(tree, ast.Compare | ast.BoolOp) or (
            isinstance(tree, ast.UnaryOp) and isinstance(tree.op, ast.Not)
        )
        self._evaluate = self._compile(tree, 0)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Formula, (self.text,)

    def __call__(self, variables: Variables) -> Any:
        """Evaluate it.

        Parameters
        ----------
        variables : mapping of str to array
            The value of each variable.

        Returns
        -------
        numpy.ndarray
            The values, broadcast.
        """
        for name in sorted(self.variables - variables.keys()):
            raise self._error(f"uses {name!r}, but its variables are {', '.join(variables)}")
        try:
            with np.errstate(all="ignore"):
                return self._evaluate(variables)
        except TypeError:
            raise self._error("applies a real-only operation to a complex number") from None

    def at(self, points: Array) -> Array:
        """Evaluate it at points, whose coordinates are ``x, y, z`` or ``x1, x2, …``.

        Parameters
        ----------
        points : numpy.ndarray
            Of shape (K, d). At complex points the variables are ``z`` and its parts ``x`` and
            ``y``.

        Returns
        -------
        numpy.ndarray
            The (K,) values.
        """
        return np.broadcast_to(self(coordinates(points)), len(points)).copy()

    def require_coordinates(self) -> None:
        """Refuse a formula with a variable that is no coordinate in any dimension.

        Raises
        ------
        InputError
            It names the variable.
        """
        for name in sorted(self.variables):
            if not _COORDINATE.fullmatch(name):
                raise self._error(f"uses {name!r}. The variables are x, y, z or x1, x2, ...")

    def _error(self, fault: str) -> InputError:
        shown = self.text if len(self.text) <= _QUOTED else self.text[:_QUOTED] + "..."
        return InputError(f"The formula {shown!r} {fault.removesuffix('.')}.")

    def _compile(self, node: ast.expr, depth: int) -> Evaluator:
        limits.within("A formula's nesting", depth, limits.MAX_FORMULA_DEPTH, "Use Python.")

        def apply(function: Callable[..., Any], *operands: ast.expr) -> Evaluator:
            parts = [self._compile(operand, depth + 1) for operand in operands]
            # Truth values become 0 and 1, so that (x > 0) + (y > 0) can be 2.
            return lambda variables: _as_number(function(*(part(variables) for part in parts)))

        match node:
            case ast.Constant(value=int() | float() | complex() as value):
                number = (
                    np.complex128(value) if isinstance(value, complex) else np.float64(str(+value))
                )
                return lambda _: number
            case ast.Name(id=name) if name in CONSTANTS:
                return lambda _: CONSTANTS[name]
            case ast.Name(id=name):
                self.variables.add(name)
                return lambda variables: variables[name]
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], left, right)
            case ast.BoolOp(op=op, values=values):
                return apply(lambda *truths: reduce(_OPERATORS[type(op)], truths), *values)
            case ast.Compare(ops=ops) if all(type(op) in _OPERATORS for op in ops):
                return apply(lambda *sides: _chain(ops, sides), node.left, *node.comparators)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return apply(self._function(name, len(arguments)), *arguments)
        raise self._error(
            f"holds {ast.unparse(node)[:60]!r}, which is not allowed. Use numbers, variables, "
            "+ - * / ^ %, comparisons, and, or, not, and functions such as sin"
        )

    def _function(self, name: str, given: int) -> Callable[..., Any]:
        if name not in _FUNCTIONS:
            raise self._error(
                f"calls the unknown function {name!r}.{did_you_mean(name, _FUNCTIONS)} "
                f"The functions are {', '.join(_FUNCTIONS)}"
            )
        function, wanted = _FUNCTIONS[name]
        if (given < 2) if wanted is None else (given != wanted):
            raise self._error(f"gives {name} {given} arguments; it takes {wanted or 'two or more'}")
        return function


def _chain(operators: list[ast.cmpop], sides: tuple[Any, ...]) -> Any:
    links = zip(operators, sides, sides[1:], strict=False)
    return reduce(np.logical_and, (_OPERATORS[type(op)](a, b) for op, a, b in links))


def _as_number(value: Any) -> Any:
    return value.astype(float) if value.dtype == bool else value


def coordinates(points: Array) -> dict[str, Array]:
    """Name the coordinates of points, as a `Formula` knows them.

    Parameters
    ----------
    points : numpy.ndarray
        Of shape (K, d).

    Returns
    -------
    dict of str to numpy.ndarray
        ``x, y, z`` and ``x1, x2, …``; at complex points, ``z`` and its parts ``x`` and ``y``.

    Examples
    --------
    >>> list(vabench.toolkit.coordinates(np.zeros((5, 2))))
    ['x', 'y', 'x1', 'x2']
    """
    if np.iscomplexobj(points):
        return {"z": points[:, 0], "x": points[:, 0].real, "y": points[:, 0].imag}
    numbered = {f"x{axis}": column for axis, column in enumerate(points.T, start=1)}
    return dict(zip("xyz", points.T, strict=False)) | numbered


@lru_cache(maxsize=4096)
def evaluate_size(rule: str, basis_size: int, degree: int, dim: int) -> int:
    """Work out the count that a rule such as ``N*log(N)`` gives.

    Parameters
    ----------
    rule : str
        A `Formula` in ``N``, ``n`` and ``d``.
    basis_size, degree, dim : int
        The values of those three.

    Returns
    -------
    int
        The value, rounded up to at least 1.

    Examples
    --------
    >>> vabench.toolkit.evaluate_size("N*log(N)", 10, 3, 2)
    24
    """
    value = Formula(rule)(
        {"N": np.float64(basis_size), "n": np.float64(degree), "d": np.float64(dim)}
    )
    if np.iscomplexobj(value) or not value >= 0:
        raise InputError(f"The size rule {rule!r} gives {value} at N = {basis_size}, not a count.")
    limits.within(
        f"The size {rule!r} at N = {basis_size}",
        value,
        limits.MAX_SAMPLES,
        "Cap it, as in min(N^2, 100000).",
    )
    # 1.1 * 10 is 11.000000000000002, which should not become 12.
    return max(1, math.ceil(value * (1 - 1e-14)))
