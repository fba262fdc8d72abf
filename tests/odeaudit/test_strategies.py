"""Drawn values are admissible and shrink, and an author's code is compared with the model."""

import math

import pytest
from hypothesis import find, given, settings
from sympy import simplify, symbols

import odeaudit
from odeaudit import strategies

LARGE = odeaudit.Model.from_file("alani-naji-2025")
MODEL = odeaudit.Model(
    r"\dot x = x(1 - x) - \lambda(1 - p) y(1 - e^{-x}) \\ \dot y = \beta_1 x y - y", assume=["p < 1"]
)


@settings(suppress_health_check=[], max_examples=40)
@given(strategies.equilibria(LARGE, LARGE.points[[*LARGE.points][-1]]))
def test_equilibria_of_fifteen_parameters_pass_the_health_checks(point):
    assert len(LARGE.parameters) == 15
    assert all(value.is_Rational and value > 0 for value in point.values())
    assert LARGE.field.xreplace(point).is_zero_matrix


@settings(max_examples=10)
@given(strategies.equilibria(MODEL, "(x^*, y^*)"), strategies.parameters(MODEL))
def test_a_transcendental_equilibrium_is_exact(point, parameters):
    assert simplify(MODEL.field.xreplace(point)).is_zero_matrix
    assert set(parameters) == set(MODEL.parameters)
    assert 0 < point[symbols("p")] < 1
    assert 0 < parameters[symbols("p")] < 1


def test_an_irrational_equilibrium_is_exact():
    point = find(strategies.equilibria(odeaudit.Model("x' = 2 - x^2"), "(s)"), bool)
    assert point[symbols("x")] ** 2 == 2


def test_failures_shrink_to_small_numbers():
    first, second = LARGE.states[:2]
    point = find(strategies.equilibria(LARGE, [*LARGE.points][-1]), lambda p: p[first] > p[second])
    assert max(max(value.p, value.q) for value in point.values()) < 200


def rhs(t, state, lam, p, beta1):
    x, y = state
    return [x - x * x - lam * y * (1 - math.exp(-x)) + lam * p * y * (1 - math.exp(-x)), (beta1 * x - 1) * y]


def jacobian(state, t, lambda_, p, beta_1):
    x, y = state
    loss = lambda_ * (1 - p)
    return [[1 - 2 * x - loss * y * math.exp(-x), loss * math.expm1(-x)], [beta_1 * y, beta_1 * x - 1]]


def test_right_code_passes_in_each_style():
    odeaudit.assert_code_agrees(MODEL, rhs, jacobian)
    odeaudit.assert_code_agrees(
        MODEL, lambda t, y, p: rhs(t, y, *p), args=["lambda", "p", "beta_1"], examples=20
    )
    odeaudit.assert_code_agrees(
        MODEL, lambda t, y, p: rhs(t, y, p["lambda"], p["p"], p["beta_1"]), args=lambda p: p, examples=20
    )
    odeaudit.assert_code_agrees(
        MODEL, lambda t, y: rhs(t, y, 2, 0.1, 3), values={"lambda": 2, "p": 0.1, "beta_1": 3}, examples=20
    )


def test_the_equation_that_differs_is_named():
    def slipped(t, state, lam, p, beta1):
        return [rhs(t, state, lam, p, beta1)[0], (beta1 * state[0] - 1.001) * state[1]]

    with pytest.raises(AssertionError, match=r"equation 2 \(dy/dt\)") as caught:
        odeaudit.assert_code_agrees(MODEL, slipped)
    assert "equation 1" not in str(caught.value)
    with pytest.raises(AssertionError, match=r"entry \[1, 2\]"):
        odeaudit.assert_code_agrees(
            MODEL, jacobian=lambda y, t, lam, p, beta1: [*zip(*jacobian(y, t, lam, p, beta1), strict=True)]
        )
    with pytest.raises(AssertionError, match="equation 1"):
        odeaudit.assert_code_agrees(
            MODEL, lambda t, y, lam, p, beta1: [math.nan, rhs(t, y, lam, p, beta1)[1]]
        )


def test_unknown_arguments_are_not_guessed():
    with pytest.raises(odeaudit.InputError, match="growth"):
        odeaudit.assert_code_agrees(MODEL, lambda t, y, growth: y)
