"""Symbol names that invite a misreading, each with the ways in which authors spell it."""

import sympy as sp

# The first spelling is the one that the audit-file format calls canonical.
_LATEX_STATES = [
    "x y z w", "S E I R", "N P Z D", "u v w z", "S I V e", "x_1 x_2 x_3 x_4", "S_h I_h S_v I_v",
    r"\xi \eta \zeta \psi", "X Y Z W", "n p i s",
]  # fmt: skip
_LATEX_PARAMETERS = r"""a b c d e f g h i k l m n o p q r s E I K N O Q S C T d_1 d_2 e_1 k_{12} a_{21} r_0
    K_m \alpha \beta \gamma \delta \lambda \mu \nu \pi \rho \sigma \theta \omega \epsilon \Lambda \Gamma
    \beta_1 \mu_h \gamma_2 \lambda_1 \hat{a} \bar{k} \tilde{\beta} \bar{\mu} \hat{d}_1 \mathcal{K} \ell
    k_{on} \alpha_{\beta} b^*""".split()
_PLAIN_STATES = [
    "x y z w", "S E I R", "N P Z D", "prey pred top apex", "x1 x2 x3 x4", "S_h I_h S_v I_v", "n p i e",
    "ξ η ζ ψ",
]  # fmt: skip
_PLAIN_PARAMETERS = """a b c d e f g h i k l m q r s E I K N O Q S C T d1 d_2 e1 E2 k12 r0 K_m alpha beta
    gamma delta lambda mu pi rho zeta Lambda beta_1 mu_h α β γ λ μ_1 rate k_on dx oo nan re im if in""".split()
_UNICODE = dict(
    zip(
        "alpha beta gamma delta lambda mu nu pi rho sigma theta omega Lambda Gamma xi eta zeta psi ell".split(),
        "αβγδλμνπρσθωΛΓξηζψℓ",
        strict=True,
    )
)
_ACCENTS = {
    "hat": ("widehat", "\u0302"),
    "bar": ("overline", "\u0304"),
    "tilde": ("widetilde", "\u0303"),
}


class Names:
    """Hands out positive symbols, each once."""

    def __init__(self, rng, syntax):
        states, parameters = (
            (_LATEX_STATES, _LATEX_PARAMETERS) if syntax == "latex" else (_PLAIN_STATES, _PLAIN_PARAMETERS)
        )
        self.states = [sp.Symbol(name, positive=True) for name in rng.choice(states).split()]
        taken = {state.name for state in self.states}
        self.unused = [name for name in rng.sample(parameters, len(parameters)) if name not in taken]
        marks = ["{}^*", r"\hat{{{}}}", r"\bar{{{}}}"] if syntax == "latex" else ["{}_star", "{}_eq", "{}s"]
        self.mark = rng.choice(marks if all("_" not in name for name in taken) else marks[:1])

    def new(self, positive=True):
        name = self.unused.pop()
        return sp.Symbol(name, positive=True) if positive else sp.Symbol(name, real=True)

    def coordinate(self, state):
        return sp.Symbol(self.mark.format(state.name), positive=True)


def latex_spelling(rng, name, unicode):
    """Return one of the spellings of a name that the format declares equal."""
    name, star, _ = name.partition("^*")
    stem, _, index = name.partition("_")
    command, _, letter = stem[1:].rstrip("}").partition("{")
    if command in _ACCENTS:
        wide, combining = _ACCENTS[command]
        options = [stem, rf"\{command} {letter}", rf"\{wide}{{{letter}}}", f"{{{stem}}}"]
        stem = _UNICODE.get(letter[1:], letter) + combining if unicode else rng.choice(options)
    elif unicode:
        stem = _UNICODE.get(stem[1:], stem)
    if index:
        bare = index.strip("{}")
        if unicode and bare.isdigit():
            index = bare.translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
        else:
            upright = [rf"{{\mathrm{{{bare}}}}}", rf"{{\text{{{bare}}}}}"] * bare.isalpha()
            index = "_" + rng.choice([index, index, f"{{{bare}}}", *upright])
    star = star and rng.choice(["^*", "^{*}", r"^{\ast}", r"^\star"])
    return stem + (star + index if rng.random() < 0.3 else index + star)
