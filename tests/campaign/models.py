"""Random models of one to four states, with equilibria that can be sampled without solving."""

from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from tests.campaign.names import Names
from tests.campaign.spelling import Speller
from tests.support import Paper

# Each response rises from 0, and comes with its inverse where that is elementary.
_RATIONAL = [
    (lambda u, p: u, lambda v, p: v),
    (lambda u, p: u / (p + u), lambda v, p: p * v / (1 - v)),
    (lambda u, p: u / (1 + p * u), lambda v, p: v / (1 - p * v)),
    (lambda u, p: u**2 / (p**2 + u**2), lambda v, p: p * sp.sqrt(v / (1 - v))),
    (lambda u, p: u * (2 + p * u) / 2, None),
]
_TRANSCENDENTAL = [
    (lambda u, p: 1 - sp.exp(-p * u), lambda v, p: -sp.log(1 - v) / p),
    (lambda u, p: sp.log(1 + p * u), lambda v, p: (sp.exp(v) - 1) / p),
    (lambda u, p: sp.sqrt(u), lambda v, p: v**2),
    (lambda u, p: sp.cbrt(u), lambda v, p: v**3),
    (lambda u, p: u**p, lambda v, p: v ** (1 / p)),
    (lambda u, p: u**p / (1 + u**p), lambda v, p: (v / (1 - v)) ** (1 / p)),
    (lambda u, p: u / sp.sqrt(p + u), None),
    (lambda u, p: sp.tanh(p * u), None),
]


@dataclass
class Point:
    """An equilibrium. Each of its equations is solved for one parameter, its lever."""

    name: str | None
    coordinates: list
    equations: list = field(default_factory=list)
    levers: dict = field(default_factory=dict)


class RandomModel:
    """A food chain, or a web with further terms between any two states."""

    def __init__(self, rng, must_be_chain=False):
        self.rng = rng
        self.syntax = rng.choice(["latex", "latex", "plain"])
        self.names = names = Names(rng, self.syntax)
        self.states = states = names.states[: rng.choice([1, 2, 2, 2, 3, 3, 4][must_be_chain:])]
        self.is_transcendental = rng.random() < 0.45
        self.is_chain = must_be_chain or (len(states) > 1 and rng.random() < 0.5)
        x, r, k = states[0], names.new(), names.new()
        growths = [(r * x * (1 - x / k), k), (r - k * x, r / k), (r * x * (k - x), k)]
        if self.is_transcendental:
            growths += [(r * x * sp.log(k / x), k), (r * x * (1 - sp.sqrt(x / k)), k)]
        self.growth, self.capacity = rng.choice(growths)
        self.levers = [r, *(names.new() for _ in states[1:])]
        self.field = [self.growth, *(-m * y for m, y in zip(self.levers[1:], states[1:], strict=True))]
        self.links = [self._link(i) for i in range(len(states) - 1)]
        for _ in range(0 if self.is_chain else rng.choice([1, 2])):
            i = rng.randrange(len(states))
            self.field[i] -= names.new(rng.random() < 0.7) * states[i] * self._response(rng.choice(states))[0]
        self.parameters = sorted(sp.Matrix(self.field).free_symbols - set(states), key=lambda s: s.name)
        self.stars = [names.coordinate(state) for state in states]

    def _response(self, state):
        kinds = _TRANSCENDENTAL if self.is_transcendental and self.rng.random() < 0.8 else _RATIONAL
        (shape, inverse), p = self.rng.choice(kinds), self.names.new()
        return shape(state, p), inverse and (lambda level: inverse(level, p))

    def _link(self, i):
        response, inverse = self._response(self.states[i])
        attack = self.names.new()
        gain = self.rng.choice([attack, self.names.new(), self.names.new() * attack])
        self.field[i] -= attack * response * self.states[i + 1]
        self.field[i + 1] += gain * response * self.states[i + 1]
        return attack, gain, response, inverse

    @cached_property
    def jacobian(self):
        return sp.Matrix([[rate.diff(state) for state in self.states] for rate in self.field])

    def at(self, expression, point):
        return expression.xreplace(dict(zip(self.states, point.coordinates, strict=True)))

    @cached_property
    def points(self):
        """The free states under None, and the equilibria at which the Jacobian has a value."""
        count = len(self.states)
        found = [Point(None, self.states), self._unknown("interior", count)]
        if self.is_chain:
            found += [Point("axial", [self.capacity, *[sp.S.Zero] * (count - 1)]), self._unknown("planar", 2)]
        return {point.name: point for point in found if self._is_smooth(point)}

    def _is_smooth(self, point):
        matrix = self.at(self.jacobian, point)
        return not matrix.has(sp.nan, sp.zoo) and all(power.base != 0 for power in matrix.atoms(sp.Pow))

    def _unknown(self, name, count):
        point = Point(name, [*self.stars[:count], *[sp.S.Zero] * (len(self.states) - count)])
        for rate, lever in zip(self.field[:count], self.levers, strict=False):
            point.equations.append(equation := self.at(rate, point))
            point.levers[lever] = -equation.xreplace({lever: 0}) / equation.diff(lever)
        return point

    def speller(self, more=()):
        return Speller(self.rng, self.syntax, [*self.states, *self.parameters, *more])

    def paper(self, point):
        spell = self.speller()
        points = {point.name: spell.vector(point.coordinates)} if point.name else {}
        real = [spell.name(p) for p in self.parameters if not p.is_positive]
        return Paper(spell.system(self.states, self.field), points, self.syntax, real=real)
