"""The formula of one step, kept as a tree so that it can be worked, written out and got wrong.

Only the course's own formulas come here. What a student types goes to `typed`.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from hydrocourse.exercises.page import fig

Formula = float | str | tuple[Any, ...]  # a number, a symbol, or an operation and its operands

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
    "minus": operator.neg,
    "abs": abs,
    "sign": lambda x: float((x > 0) - (x < 0)),
    "sqrt": math.sqrt,
    "log10": math.log10,
    "ln": math.log,
    "min": min,
    "max": max,
}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_BINDING = {"+": _SUM, "-": _SUM, "minus": _PRODUCT, "*": _PRODUCT, "/": _PRODUCT, "**": _POWER}
_PRIME = "\N{MODIFIER LETTER PRIME}"  # which Python allows in a name, as it does not ′


@cache
def parsed(text: str) -> Formula:
    """
    >>> parsed("-h/h′ + 1")
    ('+', ('/', ('minus', 'h'), 'h′'), 1.0)
    """

    def tree(node: ast.expr) -> Formula:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(symbol):
                return symbol.replace(_PRIME, "′")
            case ast.UnaryOp(ast.USub(), operand):
                return "minus", tree(operand)
            case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)], tree(left), tree(right)
            case ast.Call(ast.Name(function), arguments) if function in _OPERATIONS:
                return function, *map(tree, arguments)
        raise ValueError(f"A step's formula cannot hold {ast.unparse(node)}.")

    return tree(ast.parse(text.strip().replace("′", _PRIME), mode="eval").body)


def worked(formula: Formula, values: Mapping[str, float]) -> float:
    if isinstance(formula, tuple):
        return _OPERATIONS[formula[0]](*[worked(part, values) for part in formula[1:]])
    return values[formula] if isinstance(formula, str) else formula


@cache
def in_symbols(formula: Formula) -> str:
    return written(formula)


def written(formula: Formula, values: Mapping[str, float] | None = None) -> str:
    """The formula as by hand: in symbols, or with their `values` put in.

    >>> loss = parsed("(f*L/D + ΣK) * V**2 / (2*g)")
    >>> written(loss)
    '(f L / D + ΣK) V² / (2 g)'
    >>> written(parsed("R*Q*abs(Q)"), {"R": 40, "Q": -0.5})
    '40 × (−0.5) × |−0.5|'
    """
    if not isinstance(formula, tuple):
        if isinstance(formula, str) and (values is None or formula == "π"):
            return formula
        value = worked(formula, values or {})
        text = fig(value, 6 if value == float(f"{value:.6g}") else 4)  # data are given in full
        return re.sub(r"(\.\d*[1-9])0+$", r"\1", text)
    operation, *parts = formula

    def part(place: int, binding: int) -> str:
        one = parts[place]
        text = written(one, values)
        loose = isinstance(one, tuple) and _BINDING.get(one[0], _ATOM) < binding
        is_bare = not isinstance(one, tuple) and operation not in "+-"
        follows_a_sign = place or operation == "minus"
        return f"({text})" if loose or (text[0] == "−" and (follows_a_sign or is_bare)) else text

    match operation:
        case "+":
            return f"{part(0, _SUM)} + {part(1, _SUM)}"
        case "-":
            return f"{part(0, _SUM)} − {part(1, _PRODUCT)}"
        case "minus":
            return f"−{part(0, _PRODUCT)}"
        case "*":
            is_ratio = isinstance(parts[0], tuple) and parts[0][0] == "/"
            left, right = part(0, _POWER if is_ratio else _PRODUCT), part(1, _PRODUCT)
            return f"{left}{' × ' if values or re.match('[0-9]', right) else ' '}{right}"
        case "/":
            return f"{part(0, _PRODUCT)} / {part(1, _POWER)}"
        case "**":
            power = written(parts[1], values).replace(" ", "")
            raised = power if re.fullmatch(r"[\d.]+", power) else f"({power})"
            return part(0, _ATOM) + {"2": "²", "3": "³"}.get(power, f"^{raised}")
        case "abs":
            return f"|{written(parts[0], values)}|"
    name = {"sqrt": "√", "log10": "log₁₀"}.get(operation, operation)
    return f"{name}({', '.join(written(one, values) for one in parts)})"
