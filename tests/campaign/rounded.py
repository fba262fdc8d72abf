"""One case at given values: rightly rounded numbers must hold, and one that is a few units off must not."""

from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal

from tests.campaign.models import RandomModel
from tests.campaign.oracle import TINY, NoValue, mp, random_point, value, witness_number
from tests.campaign.outcomes import Count, Fault
from tests.campaign.truths import equilibrium
from tests.campaign.verdicts import judged

_NOISE = 1e-60


def _setup(rng):
    """Return a model, an equilibrium that is the only one of its pattern, parameter values and its state."""
    while True:
        model = RandomModel(rng, must_be_chain=True)
        if (truth := equilibrium(model, rng)) is None:
            continue
        for _ in range(10):
            drawn = random_point(rng, model.parameters, rng.choice([0.5, 0.5, 2]))
            given = {name: mp.nstr(number, 2) for name, number in drawn.items()}
            point = {name: mp.mpf(text) for name, text in given.items()}
            try:
                state = [value(coordinate, point) for coordinate in truth.values]
                point |= {x.name: number for x, number in zip(model.states, state, strict=True)}
                rows = [[value(entry, point) for entry in row] for row in model.jacobian.tolist()]
                is_at_rest = all(abs(value(rate, point)) < TINY for rate in model.field)
            except NoValue:
                continue
            present = [x for x, c in zip(state, truth.point.coordinates, strict=True) if c != 0]
            sizes = [abs(entry) for row in rows for entry in row if abs(entry) > _NOISE]
            if is_at_rest and all(1e-6 < x < 1e6 for x in present) and all(1e-9 < x < 1e9 for x in sizes):
                return model, truth.point, given, state, mp.matrix(rows)


def _rounded(number, digits, rounding):
    if abs(number) < _NOISE:
        return Decimal(0)
    exact = Decimal(mp.nstr(number, 40))
    return exact.quantize(Decimal(10) ** min(exact.adjusted() - digits + 1, -1), rounding, Context(80))


def _written(model, real, imaginary):
    if not imaginary:
        return f"{real:f}"
    unit = " i" if model.syntax == "latex" else "*i"
    if "i" in {symbol.name for symbol in (*model.states, *model.parameters)}:
        unit = r"\sqrt{-1}" if model.syntax == "latex" else "*sqrt(-1)"
    return f"{real:f} {'+' if imaginary > 0 else '-'} {abs(imaginary):f}{unit}"


def _text(model, kind, numbers):
    texts, size = [_written(model, *pair) for pair in numbers], len(model.states)
    if kind != "jacobian":
        return ("({})" if kind == "equilibrium" else "{}").format(", ".join(texts))
    rows = [texts[i : i + size] for i in range(0, len(texts), size)]
    if model.syntax == "plain":
        return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"
    return r"\begin{bmatrix}" + r" \\ ".join(" & ".join(row) for row in rows) + r"\end{bmatrix}"


def number_case(rng):
    model, point, given, state, matrix = _setup(rng)
    kind, true = rng.choice(
        [
            ("equilibrium", state),
            ("jacobian", list(matrix)),
            ("trace", [mp.fsum(matrix[i, i] for i in range(matrix.rows))]),
            ("determinant", [mp.det(matrix)]),
            ("eigenvalues", mp.eig(matrix, right=False)),
        ]
    )
    digits, rounding = rng.choice([2, 3, 4, 4, 6, 9]), rng.choice([ROUND_HALF_EVEN, ROUND_DOWN])
    numbers = [[_rounded(part, digits, rounding) for part in (mp.re(x), mp.im(x))] for x in true]
    paper = model.paper(point)
    keys = {"at": point.name, "set": {name: float(text) for name, text in given.items()}}
    result, _, audit = yield from judged("true numbers", paper, kind, _text(model, kind, numbers), keys)
    if result.is_finding:
        yield Fault(f"a true number is {result.verdict}", f"{result.reason} {result.comparisons}\n{audit}")
    index = rng.randrange(len(numbers))
    unit = Decimal(10) ** (numbers[index][0].as_tuple().exponent or -3)
    numbers[index][0] += unit * rng.choice([-3, 3, -10, 10, 1000])
    rivals = true if kind == "eigenvalues" else [true[index]]
    if any(abs(mp.mpf(str(numbers[index][0])) - mp.re(x)) < 2 * float(unit) for x in rivals):
        return
    result, _, audit = yield from judged("slips in numbers", paper, kind, _text(model, kind, numbers), keys)
    if result.verdict.holds:
        yield Fault(f"a wrong number is {result.verdict}", audit)
    elif result.verdict == "refuted":
        expected = {name: mp.mpf(text) for name, text in given.items()}
        expected |= {c.name: x for c, x in zip(point.coordinates, state, strict=True) if c in model.stars}
        found = {name: witness_number(text) for name, text in result.witness.items()}
        is_right = all(abs(found.get(name, mp.inf) - x) < 1e-9 * abs(x) for name, x in expected.items())
        yield Count("witnesses", "confirmed" if is_right else "rejected")
        if not is_right:
            yield Fault("a witness does not check", f"{result.witness}\n{audit}")
