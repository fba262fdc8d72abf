"""True claims of each kind, derived by plain SymPy, each with its own test of a printed value."""

from collections.abc import Callable
from dataclasses import dataclass, field

import sympy as sp

from tests.campaign.models import Point
from tests.campaign.oracle import TINY, value


@dataclass
class Truth:
    """`text(spell, values)` prints the values; `defects(values)` all vanish where they are right."""

    kind: str
    point: Point
    values: list
    text: Callable
    keys: dict = field(default_factory=dict)
    defects: Callable | None = None
    extra: list = field(default_factory=list)  # symbols beyond the model's
    given: dict = field(default_factory=dict)  # parameters that the claim fixes
    gap: sp.Expr | None = None  # for a condition: positive exactly where the property holds
    has_free_states: bool = False

    def fails(self, values, point):
        if self.gap is not None:
            true, printed = value(self.gap, point), value(values[0] - values[1], point)
            # On the threshold the point does not exist, while its stability is left open.
            lacks = true < (TINY if self.kind == "existence" else -TINY)
            failing = {"sufficient": printed > TINY and lacks, "necessary": printed < -TINY and true > TINY}
            return failing.get(self.keys["logic"], any(failing.values()))
        is_real = self.kind != "eigenvalues"
        if self.defects:
            least = (
                TINY if is_real else TINY / 10**6
            )  # at a double eigenvalue the defect is the error squared
            return any(abs(value(defect, point, is_real)) > least for defect in self.defects(values))
        pairs = zip(values, self.values, strict=True)
        return any(abs(value(printed, point) - value(true, point)) > TINY for printed, true in pairs)


def _point(model, rng):
    return rng.choice([model.points[None], *model.points.values()])


def _scalar(latex, plain):
    return lambda spell, values: spell.labelled(spell(values[0], True), latex, plain)


def _vector(latex, plain):
    return lambda spell, values: spell.labelled(spell.vector(values), latex, plain)


def _block(model, rng, largest):
    """Return a point, the Jacobian there or a block of it, and the keys that say which."""
    point, count = _point(model, rng), len(model.states)
    rows = list(range(count))
    if count > largest or (count > 2 and rng.random() < 0.4):
        rows = sorted(rng.sample(rows, 2))
    keys = {"block": [row + 1 for row in rows]} if len(rows) < count else {}
    return point, model.at(model.jacobian[rows, rows], point), keys


def _determinant(matrix):
    if matrix.rows == 1:
        return matrix[0]
    return sum(
        (-1) ** j * matrix[0, j] * _determinant(matrix.minor_submatrix(0, j)) for j in range(matrix.cols)
    )


def jacobian(model, rng):
    point, matrix, keys = _block(model, rng, 4)

    def text(spell, values):
        rows = [values[i : i + matrix.rows] for i in range(0, len(values), matrix.rows)]
        return spell.labelled(spell.matrix(rows), "J(E_1)", "J")

    return Truth("jacobian", point, list(matrix), text, keys)


def jacobian_entry(model, rng):
    point = _point(model, rng)
    i, j = rng.choice(sorted(model.jacobian.todok()))
    entry = model.at(model.jacobian[i, j], point)
    return Truth("jacobian", point, [entry], _scalar("J_{11}", "J11"), {"entry": [i + 1, j + 1]})


def trace(model, rng):
    point, matrix, keys = _block(model, rng, 4)
    return Truth("trace", point, [matrix.trace()], _scalar(r"\operatorname{tr} J", "tr(J)"), keys)


def determinant(model, rng):
    point, matrix, keys = _block(model, rng, 3)
    return Truth("determinant", point, [_determinant(matrix)], _scalar(r"\det(J)", "det(J)"), keys)


def charpoly(model, rng):
    point, matrix, keys = _block(model, rng, 3)
    size, default = matrix.rows, r"\lambda" if model.syntax == "latex" else "lambda"
    variable = sp.Symbol(default)
    if default in {p.name for p in model.parameters} or rng.random() < 0.2:
        variable = sp.Symbol(model.names.new().name)
        keys["variable"] = variable.name
    pairs = [[i, j] for j in range(size) for i in range(j)]
    minors = sum(_determinant(matrix[pair, pair]) for pair in pairs)
    values = [-matrix.trace(), minors, -_determinant(matrix)][:size]
    sign = rng.choice([1, 1, -1])

    def text(spell, values):
        terms = [sign * c * variable**power for power, c in enumerate(reversed([1, *values]))]
        spell.taken.add(variable.name)
        return spell(sp.Add(*terms)) + rng.choice(["", " = 0"])

    return Truth("charpoly", point, values, text, keys)


def eigenvalues(model, rng):
    point = _point(model, rng)
    matrix = model.at(model.jacobian, point)
    if matrix.is_upper:
        values = list(matrix.diagonal())
    elif matrix[2:, :2].is_zero_matrix:
        half = matrix[:2, :2].trace() / 2
        root = sp.sqrt(4 * half**2 - _determinant(matrix[:2, :2]) * 4) / 2
        values = [half + root, half - root]
    else:
        return None

    def text(spell, values):
        label = rng.choice(["", r"\lambda_{{{}}} = " if spell.is_latex else "lambda{} = "])
        return ", ".join(label.format(n) + spell(entry) for n, entry in enumerate(values, 1))

    def defects(values):
        return [_determinant(matrix - entry * sp.eye(matrix.rows)) for entry in values]

    return Truth("eigenvalues", point, rng.sample(values, rng.randint(1, len(values))), text, defects=defects)


def equilibrium(model, rng):
    name = rng.choice(["axial", "planar", "planar", "planar"])
    if model.links[0][3] is None or (point := model.points.get(name)) is None:
        return None
    attack, gain, _, inverse = model.links[0]
    values, level = list(point.coordinates), model.levers[1] / gain
    if point.name == "planar":
        prey = inverse(level)
        values[:2] = prey, model.growth.xreplace({model.states[0]: prey}) / (attack * level)
    truth = Truth("equilibrium", point, values, _vector("E_2", "P2"))
    truth.defects = lambda values: [a - b for a, b in zip(values, point.coordinates, strict=True)]
    return truth


def polynomial(model, rng):
    if model.is_transcendental:
        return None
    point = rng.choice([point for point in model.points.values() if point.equations])
    numerator = sp.fraction(sp.together(rng.choice(point.equations)))[0]
    truth = Truth("polynomial", point, [numerator], lambda spell, values: spell(values[0]) + " = 0")
    truth.defects = lambda values: values
    return truth


def flow(model, rng):
    point = rng.choice([model.points[None], model.points["interior"]])
    shapes = [lambda x, c: c * x, lambda x, c: (x - c) ** 2 / 2, lambda x, c: x - c - c * sp.log(x / c)]
    centres = model.stars if point.name else [rng.choice(model.levers) for _ in model.states]
    function = sum(rng.choice(shapes)(x, c) for x, c in zip(model.states, centres, strict=True))
    rate = sum(function.diff(x) * f for x, f in zip(model.states, model.field, strict=True))
    keys = {"function": model.speller()(function)}
    return Truth("flow", point, [rate], _scalar(r"\frac{dL}{dt}", "dL/dt"), keys, has_free_states=True)


def dulac(model, rng):
    if len(model.states) < 2:
        return None
    x, y = model.states[:2]
    multiplier = rng.choice([1 / (x * y), 1 / y, x ** model.levers[0] / y, sp.exp(-x) / y])
    zeros = dict.fromkeys(model.states[2:], 0)
    first, second = (multiplier * rate.xreplace(zeros) for rate in model.field[:2])
    spell = model.speller()
    keys = {"multiplier": spell(multiplier), "plane": [spell.name(x), spell.name(y)]}
    divergence = first.diff(x) + second.diff(y)
    return Truth("dulac", model.points[None], [divergence], _scalar(r"\Delta(x, y)", "div"), keys)


def _along(model, expression, direction, order):
    """Differentiate along a direction that holds no state."""
    for _ in range(order):
        expression = sp.Add(*(v * expression.diff(x) for v, x in zip(direction, model.states, strict=True)))
    return expression


def _direction(model, rng, letter):
    """Return a vector of numbers, parameters and arbitrary real symbols, and those symbols."""
    free = [sp.Symbol(f"{letter}_{n}", real=True) for n in range(5, 5 + len(model.states))]
    vector = [sp.S(rng.choice([v, v, 1, 0, -2, rng.choice(model.levers)])) for v in free]
    return vector, [v for v in free if v in vector]


def directional(model, rng):
    point, order = _point(model, rng), rng.choice([2, 2, 3])
    direction, free = _direction(model, rng, "v")
    keys = {"order": order, "direction": model.speller().vector(direction)}
    rates, text = model.field, _vector("D^2F(V, V)", "D2F")
    if len(rates) > 2 or rng.random() < 0.5:
        keys["entry"] = [rng.randint(1, len(rates))]
        rates, text = [rates[keys["entry"][0] - 1]], _scalar("c_{11}", "c11")
    values = [model.at(_along(model, rate, direction, order), point) for rate in rates]
    return Truth("directional", point, values, text, keys, extra=free)


def _invasion(model):
    """Return the axial point, the death rate at which the consumer can just invade it, and its keys."""
    point, spell = model.points["axial"], model.speller()
    _, gain, response, _ = model.links[0]
    critical = model.at(gain * response, point)
    return point, critical, {"parameter": spell.name(model.levers[1]), "critical": spell(critical)}


def eigenvector(model, rng):
    if "axial" not in model.points:
        return None
    point, critical, keys = _invasion(model)
    matrix = model.at(model.jacobian, point).xreplace({model.levers[1]: critical})
    keys["side"] = rng.choice(["right", "right", "left"])
    first = -matrix[0, 1] / matrix[0, 0] if keys["side"] == "right" else 0
    scale = rng.choice([1, -2, matrix[0, 0]])
    values = [sp.S(scale * entry) for entry in (first, 1, *[0] * (matrix.rows - 2))]
    acting = matrix if keys["side"] == "right" else matrix.T
    truth = Truth("eigenvector", point, values, _vector("V", "vec"), keys, given={model.levers[1]: critical})
    truth.defects = lambda values: list(acting * sp.Matrix(values))
    return truth


def sotomayor(model, rng):
    if "axial" not in model.points:
        return None
    point, critical, keys = _invasion(model)
    (right, free), (left, more) = _direction(model, rng, "v"), _direction(model, rng, "w")
    term, order = rng.choice([("F_mu", 0), ("DF_mu", 1), ("D2F", 2), ("D2F", 2), ("D3F", 3)])
    rates = [rate.diff(model.levers[1]) if order < 2 else rate for rate in model.field]
    total = sp.Add(*(w * _along(model, rate, right, order) for w, rate in zip(left, rates, strict=True)))
    given, spell = {model.levers[1]: critical}, model.speller()
    keys |= {"term": term, "right": spell.vector(right), "left": spell.vector(left)}
    values = [model.at(total, point).xreplace(rng.choice([given, {}]))]
    return Truth("sotomayor", point, values, _scalar("W^T[D^2F(V, V)]", "q2"), keys, None, free + more, given)


def system(model, rng):
    return Truth(
        "system", model.points[None], model.field, lambda spell, rates: spell.system(model.states, rates)
    )


def scaling(model, rng):
    """The original system is made from the model by the inverse of the printed substitutions."""
    olds, (p, q) = [model.names.new() for _ in model.states], (model.names.new(), model.names.new())
    if any(s.name in ("e", "d", "dx", "T", "b^*") for s in (*olds, p, q, *model.parameters)):
        return None  # a letter would mean two things in the two systems, or is no name for a state
    pace, *scales = values = [p, *(rng.choice([q, p / q, 2 * q, sp.sqrt(q)]) for _ in olds)]

    def moved(scales):
        return {x: s * old for x, s, old in zip(model.states, scales, olds, strict=True)}

    original = [pace * f.xreplace(moved(scales)) / s for f, s in zip(model.field, scales, strict=True)]
    time = sp.Symbol("T", positive=True)

    def text(spell, values):
        pairs = [(sp.Symbol("t"), values[0] * time), *moved(values[1:]).items()]
        return spell.rows.join(f"{spell(new)} = {spell(old)}" for new, old in pairs)

    def defects(values):
        rows = zip(values[1:], original, model.field, strict=True)
        return [s * old / values[0] - new.xreplace(moved(values[1:])) for s, old, new in rows]

    if not {p, q} <= sp.Matrix(original).free_symbols:
        return None
    keys = {"original": model.speller([*olds, p, q]).system(olds, original, "T")}
    return Truth("scaling", model.points[None], values, text, keys, defects, [*olds, p, q])


def identity(model, rng):
    point = _point(model, rng)
    u, v, w = (rng.choice([*model.levers, *(c for c in point.coordinates if c != 0)]) for _ in range(3))
    laws = [
        (sp.log(u * (1 + v) ** 2 / w), sp.log(u) + 2 * sp.log(1 + v) - sp.log(w)),
        ((u + u * v) ** w, u**w * (1 + v) ** w),
        (1 / (sp.sqrt(u + v) + sp.sqrt(u)), (sp.sqrt(u + v) - sp.sqrt(u)) / v),
        (sp.sqrt(u**2 + 2 * u * v + v**2), u + v),
        (sp.sqrt(u**2 - 4 * u * v + 4 * v**2), sp.Abs(u - 2 * v)),
        (sp.cbrt(-((u + v) ** 3), evaluate=False), -u - v),  # papers mean the real root
        (sp.tanh(u * v), 1 - 2 / (1 + sp.exp(2 * u * v))),
    ]
    entry = model.at(rng.choice(list(model.jacobian)), point) + rng.choice(model.parameters) * u
    left, right = rng.choice(laws) if rng.random() < 0.4 else (entry, sp.together(entry))
    return Truth("identity", point, [right], lambda spell, values: f"{spell(left)} = {spell(values[0])}")


def _threshold(kind, name, model, rng):
    """The response rises, so the consumer has an equilibrium exactly if it can invade the axial one."""
    if "axial" not in model.points or name not in model.points:
        return None
    sides = [_invasion(model)[1], model.levers[1]][:: 1 if kind == "existence" else -1]
    values = rng.choice([sides, [sides[0] - sides[1], sp.S.Zero], [sides[0] / sides[1], sp.S.One]])

    def text(spell, values):
        larger, smaller = map(spell, values)
        return rng.choice([f"{larger} > {smaller}", f"{smaller} < {larger}"])

    point = Point(name, model.points[name].coordinates)  # the condition is on the parameters alone
    keys = {"logic": rng.choice(["sufficient", "necessary", "iff"])}
    return Truth(kind, point, values, text, keys, gap=sides[0] - sides[1])


def stability(model, rng):
    return _threshold("stability", "axial", model, rng)


def existence(model, rng):
    return _threshold("existence", "planar", model, rng)


ON_CHAINS = [equilibrium, eigenvector, sotomayor, stability, existence]  # these need closed forms
MAKERS = [
    jacobian, jacobian_entry, trace, determinant, charpoly, eigenvalues, equilibrium, polynomial, flow, dulac,
    directional, eigenvector, sotomayor, system, scaling, identity, stability, existence,
]  # fmt: skip
