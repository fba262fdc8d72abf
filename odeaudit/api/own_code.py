"""Compare an author's simulation code with the printed model, on values that Hypothesis draws."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from sympy import Expr, Rational, Symbol

from checks.errors import InputError
from derive.algebra.evaluation import Evaluator, Undefined, to_complex
from derive.notation.names import python_name
from odeaudit.api.model import Model
from odeaudit.api.numerics import Values
from odeaudit.api.spelling import Formula

Arguments: TypeAlias = Sequence[Formula] | Callable[[dict[str, float]], Any] | None
Point: TypeAlias = Mapping[Symbol, Expr]
_TIME_NAMES = ("t", "time", "tau", "_t", "_", "t_")
_NUDGE = fmpq(1, 2**40)


def assert_code_agrees(
    model: Model,
    rhs: Callable[..., Any] | None = None,
    jacobian: Callable[..., Any] | None = None,
    *,
    args: Arguments = None,
    values: Values = None,
    tfirst: bool | None = None,
    rtol: float = 1e-7,
    examples: int = 200,
) -> None:
    """Raise AssertionError, naming the equation or entry, where a function differs from the model.

    The functions take `(t, y, ...)` as for `solve_ivp`, or `(y, t, ...)` as for `odeint`; `tfirst` says which
    if their argument names do not. Further arguments are matched with parameters by name, unless `args`
    lists the parameters in order, or builds the arguments from a dict of them. For code with fixed
    numbers inside, `values` gives those. Agreement on samples is evidence, not proof.
    """
    __tracebackhide__ = True
    from hypothesis import HealthCheck, Phase, find, settings
    from hypothesis.errors import NoSuchExample

    from odeaudit import strategies

    if rhs is None and jacobian is None:
        raise TypeError("give a right-hand side, a Jacobian or both")
    fixed: dict[Symbol, Expr] = {}
    if values is not None:
        with model._at_values(values, None) as subject:
            fixed = {model._spelling.outer(s): value for s, value in subject.values.items()}
    own, names = model._setting.model, [str(x) for x in model.states]
    entries = [
        (f"Jacobian entry [{i + 1}, {j + 1}] (the equation of {names[i]}, by {names[j]})", entry)
        for i, row in enumerate(own.jacobian)
        for j, entry in enumerate(row)
    ]
    rates = [(f"equation {i + 1} (d{names[i]}/dt)", rate) for i, rate in enumerate(own.field)]
    quick = settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
    )
    for function, parts in ((rhs, rates), (jacobian, entries)):
        if function is None:
            continue
        comparison = _Comparison(model, _caller(model, function, args, tfirst, bool(fixed)), parts, rtol)
        try:
            point = find(strategies.states(model, fixed), comparison.differs, settings=quick)
        except NoSuchExample:
            if comparison.compared < min(examples, 10):
                raise AssertionError(
                    "the code and the model have a value together at too few points"
                ) from None
            continue
        at = ", ".join(f"{symbol} = {value}" for symbol, value in point.items())
        name = getattr(function, "__name__", "the code")
        raise AssertionError(
            "\n  ".join([f"{name} differs from the model at {at}", *comparison.differences(point)])
        )


def _caller(
    model: Model, function: Callable[..., Any], args: Arguments, tfirst: bool | None, has_values: bool
) -> Callable[[Point], Any]:
    own = [*inspect.signature(function).parameters.values()]
    named = [p for p in own if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if tfirst is None:
        tfirst = not (len(named) > 1 and named[1].name in _TIME_NAMES and named[0].name not in _TIME_NAMES)
    spellings = {python_name(str(p)): p for p in model.parameters}
    keywords: dict[str, Symbol] = {}
    if args is None:
        loose = {name.replace("_", ""): p for name, p in spellings.items()}
        loose = loose if len(loose) == len(spellings) else {}
        loose |= {
            n.replace("lambda", short): p for n, p in loose.items() for short in ("lam", "lamda", "lmbda")
        }
        for argument in named[2:]:
            if (match := spellings.get(argument.name, loose.get(argument.name.replace("_", "")))) is not None:
                keywords[argument.name] = match
            elif argument.default is argument.empty:
                cause = f"the argument {argument.name} is none of {', '.join(spellings)}; give args="
                raise InputError(model._audit.source, None, cause)
        if not has_values and (missing := [str(p) for p in model.parameters if p not in keywords.values()]):
            cause = f"the function does not take {', '.join(missing)}; give args= or values="
            raise InputError(model._audit.source, None, cause)
    listed = (
        () if args is None or callable(args) else model._outer([model._symbol(p, "parameter") for p in args])
    )

    def call(point: Point) -> Any:
        state = np.array([float(point[x]) for x in model.states])
        extra: Any = [float(point[p]) for p in listed]
        if callable(args):
            extra = args({name: float(point[p]) for name, p in spellings.items()})
            extra = extra if isinstance(extra, tuple) else (extra,)
        elif len(listed) > 1 and len(own) == len(named) == 3:  # f(t, y, p), with all parameters in p
            extra = [extra]
        first = (0.0, state) if tfirst else (state, 0.0)
        return function(*first, *extra, **{name: float(point[p]) for name, p in keywords.items()})

    return call


@dataclass
class _Comparison:
    model: Model
    call: Callable[[Point], Any]
    parts: Sequence[tuple[str, Expr]]
    rtol: float
    compared: int = 0

    def differs(self, point: Point) -> bool:
        return bool(self.differences(point))

    def differences(self, point: Point) -> list[str]:
        rational = {s: v if v.is_Rational else Rational(float(v)) for s, v in point.items()}
        exact = {self.model._spelling.inner(s): fmpq(v.p, v.q) for s, v in rational.items()}
        try:
            true = self._true(exact)
            with np.errstate(all="ignore"):
                given = self.call(point)
        except (Undefined, OverflowError, ZeroDivisionError):
            return []
        given = np.asarray(given.toarray() if hasattr(given, "toarray") else given, dtype=float).ravel()
        if given.size != len(true):
            return [f"it returns {given.size} numbers, where the model has {len(true)}"]
        if not np.abs(true).max() < 1e100:
            return []
        self.compared += 1
        error = np.abs(given - true)
        room = self.rtol * np.abs(true) + 1e-13 * max(1.0, np.abs(true).max())
        if not (error <= room).all():
            # Where terms cancel, rounding is as large as the terms, which the slopes measure.
            for symbol, value in exact.items():
                try:
                    nudged = self._true({**exact, symbol: value * (1 + _NUDGE)})
                except Undefined:
                    return []
                room += self.rtol * np.abs(nudged - true) / float(_NUDGE)
        return [
            f"{label}: the code gives {got:.10g}, the model {wanted:.10g}"
            f" from {self.model._spelling.outer(formula)}"
            for (label, formula), got, wanted, agrees in zip(
                self.parts, given, true, error <= room, strict=True
            )
            if not agrees
        ]

    def _true(self, exact: Mapping[Symbol, fmpq]) -> Any:
        evaluate = Evaluator(exact.__getitem__)
        return np.array([to_complex(evaluate(formula)).real for _, formula in self.parts])
