"""The second opinion: values by mpmath at 80 digits, with none of the code under test."""

import ast
import operator

import mpmath
import sympy as sp

mp = mpmath.mp.clone()
mp.dps = 80
TINY = mp.mpf("1e-28")  # a witness gives an irrational number to 40 digits
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


class NoValue(ArithmeticError):
    """An expression is undefined at a point, or not real where it must be."""


def value(expression, point, real=True):
    """Evaluate at a point, which maps names to numbers."""
    done = {}

    def visit(node):
        if node not in done:
            done[node] = result = _computed(node, [visit(part) for part in node.args], point)
            if not mp.isfinite(result) or abs(result) > 1e200 or (real and mp.im(result)):
                raise NoValue
        return done[node]

    try:
        return visit(sp.S(expression))
    except (ZeroDivisionError, OverflowError):
        raise NoValue from None


def _computed(node, parts, point):
    if node.is_Symbol:
        return point[node.name]
    if node.is_Rational:
        return mp.mpf(node.p) / node.q
    if not parts:
        return {sp.E: +mp.e, sp.pi: +mp.pi, sp.I: mp.j}.get(node, mp.nan)
    if node.is_Add or node.is_Mul:
        return mp.fsum(parts) if node.is_Add else mp.fprod(parts)
    name = "power" if node.is_Pow else node.func.__name__
    if abs(parts[-1]) > 1e6 and name not in ("log", "Abs"):
        raise NoValue
    return abs(parts[0]) if name == "Abs" else getattr(mp, name)(*parts)


def witness_number(text):
    """Read a witness's value, such as `3/2` or `log(2) + sqrt(5)`, by walking Python's syntax tree."""
    source = text.replace("^", "**")

    def visit(node):
        match node:
            case ast.Constant():
                return mp.mpf(ast.get_source_segment(source, node))
            case ast.UnaryOp(op=ast.USub()):
                return -visit(node.operand)
            case ast.BinOp():
                return _OPERATORS[type(node.op)](visit(node.left), visit(node.right))
            case ast.Call(func=ast.Name(id=name), args=[argument]):
                return (abs if name == "abs" else getattr(mp, name))(visit(argument))
            case ast.Name(id="pi"):
                return +mp.pi
        raise ValueError(f"{text} is no number")

    return visit(ast.parse(source, mode="eval").body)


def random_point(rng, symbols, decades=0.5):
    def draw(symbol):
        size = mp.mpf(10) ** (decades * rng.uniform(-1, 1))
        return size if symbol.is_positive or rng.random() < 0.5 else -size

    return {symbol.name: draw(symbol) for symbol in sorted(symbols, key=lambda symbol: symbol.name)}
