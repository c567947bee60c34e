"""GP trees in their stored form: evaluated on whole columns, and written as formulas.

A program lists a tree's nodes in prefix order: a function's name, "x3" for column 3, or a constant.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

Program = Sequence[str | float]
Column = NDArray[np.float32]
Columns = Mapping[str, Column]


def protected_divide(numerator: Column, denominator: Column) -> Column:
    """The numerator itself where the denominator is zero."""
    return numerator / (denominator + (denominator == 0))


def if_then_else(condition: Column, then: Column, otherwise: Column) -> Column:
    return np.where(condition < 0, otherwise, then)


class Function(NamedTuple):
    apply: Callable[..., Column]
    arity: int
    template: str


FUNCTIONS = {
    "add": Function(np.add, 2, "({} + {})"),
    "sub": Function(np.subtract, 2, "({} - {})"),
    "mul": Function(np.multiply, 2, "({} * {})"),
    "div": Function(protected_divide, 2, "({} / {})"),
    "sin": Function(np.sin, 1, "sin({})"),
    "cos": Function(np.cos, 1, "cos({})"),
    "if": Function(if_then_else, 3, "if({}, {}, {})"),
}


def columns_of(rows: Floats) -> dict[str, Column]:
    """In single precision, where numpy's sine and cosine are many times faster."""
    with np.errstate(over="ignore"):
        return {f"x{i}": column for i, column in enumerate(np.ascontiguousarray(rows.T, dtype=np.float32))}


def evaluate(program: Program, columns: Columns) -> Column:
    """The tree's value for each row, or one value if it reads no column. It may be infinite or NaN."""
    stack: list[Any] = []
    with np.errstate(all="ignore"):
        for node in reversed(program):
            if not isinstance(node, str):
                stack.append(np.float32(node))
            elif node in columns:
                stack.append(columns[node])
            else:
                apply, arity, _ = FUNCTIONS[node]
                stack[-arity:] = [apply(*stack[: -arity - 1 : -1])]
    return stack[0]


def formula(program: Program, names: Sequence[str]) -> str:
    stack: list[str] = []
    for node in reversed(program):
        if not isinstance(node, str):
            stack.append(str(node))
        elif node in FUNCTIONS:
            _, arity, template = FUNCTIONS[node]
            stack.append(template.format(*(stack.pop() for _ in range(arity))))
        else:
            stack.append(names[int(node[1:])])
    return stack[0]
