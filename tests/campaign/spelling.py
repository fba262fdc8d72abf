"""The campaign's own printer. It shares nothing with ours, and every text has one meaning."""

import re

import sympy as sp

from tests.campaign.names import latex_spelling

_BRACKETS = [
    ("(", ")"), ("(", ")"), (r"\left(", r"\right)"), ("[", "]"), (r"\left[ ", r" \right]"),
    (r"\bigl(", r"\bigr)"), (r"\Big(", r"\Big)"), (r"\left\{", r"\right\}"),
]  # fmt: skip


class Speller:
    """Writes expressions in one author's habits, with a choice left to chance at every node."""

    def __init__(self, rng, syntax, taken=()):
        self.rng = rng
        self.is_latex = syntax == "latex"
        self.taken = {symbol.name for symbol in taken}  # so e may be no exponential
        self.unicode = rng.random() < 0.2
        self.states_in_time = ()  # written x(t)
        self.space = rng.choice(["", " ", " "])
        self.rows = rng.choice([r" \\ ", "\\\\\n", r" \\[4pt] "]) if self.is_latex else "\n"

    def __call__(self, expression, is_whole=False):
        """A whole formula, unlike a cell or a part, may run over several lines."""
        terms = list(sp.Add.make_args(sp.S(expression)))
        self.rng.shuffle(terms)
        text = ""
        for term in terms:
            number, rest = term.as_coeff_Mul()
            sign = ("−" if self.unicode else "-") if number < 0 else "+" * bool(text)
            if text and is_whole and self.is_latex and self.rng.random() < 0.1:
                text += self.rng.choice(["\n", r" \\ & ", r" \nonumber \\ &\quad "])
            text += (self.space + sign + self.space if text else sign) + self._term(abs(number), rest)
        return text

    def name(self, symbol):
        return latex_spelling(self.rng, symbol.name, self.unicode) if self.is_latex else symbol.name

    def bracketed(self, text):
        left, right = self.rng.choice(_BRACKETS) if self.is_latex else "()"
        return left + text + right

    def vector(self, entries):
        texts = [self(entry) for entry in entries]
        if not self.is_latex:
            return self.rng.choice(["({})", "[{}]"]).format(", ".join(texts))
        if len(texts) > 1 and self.rng.random() < 0.3:
            return self.matrix([[entry] for entry in entries])
        marks = ["", "", "^T", r"^{\top}"] if len(texts) > 1 else [""]
        return self.rng.choice(["({})", r"\left({}\right)"]).format(", ".join(texts)) + self.rng.choice(marks)

    def matrix(self, rows):
        cells = [[self(entry) for entry in row] for row in rows]
        if not self.is_latex:
            return "[" + ", ".join(f"[{', '.join(row)}]" for row in cells) + "]"
        array = rf"\begin{{array}}{{{'c' * len(rows[0])}}} @ \end{{array}}"
        frames = [rf"\begin{{{kind}matrix}} @ \end{{{kind}matrix}}" for kind in "pb"]
        frame = self.rng.choice([*frames, rf"\left({array}\right)", rf"\left[{array}\right]"])
        return frame.replace("@", self.rows.join(" & ".join(row) for row in cells))

    def system(self, states, field, time="t"):
        forms = ["@'", f"d@/d{time}"]
        if self.is_latex:
            forms += [
                rf"\frac{{d@}}{{d{time}}}",
                rf"\dfrac{{\mathrm{{d}}@}}{{\mathrm{{d}}{time}}}",
                r"\dot{@}",
            ]
        form = self.rng.choice([f for f in forms if time == "t" or time in f])
        if not self.is_latex and any("d" + state.name in self.taken for state in states):
            form = forms[0]
        self.states_in_time = states if time == "t" and self.rng.random() < 0.15 else ()
        equals = self.rng.choice([" = ", " &= "]) if self.is_latex else " = "
        lines = [
            form.replace("@", self.name(x)) + equals + self(f, True)
            for x, f in zip(states, field, strict=True)
        ]
        frames = ["@", r"\begin{aligned} @ \end{aligned}", r"\begin{cases} @. \end{cases} \label{eq:1}"]
        return (self.rng.choice(frames) if self.is_latex else "@").replace("@", self.rows.join(lines))

    def labelled(self, text, latex, plain):
        label = self.rng.choice(["", f"{latex if self.is_latex else plain} = "])
        text += self.rng.choice(["", "", "", r" \neq 0" if self.is_latex else " != 0"]) * bool(label)
        return label + text + (self.rng.choice(["", "", ".", ",", r" \nonumber"]) if self.is_latex else "")

    def _term(self, number, rest):
        upper, lower = [], []
        for factor in sp.Mul.make_args(rest) if rest != 1 else ():
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0 and self.rng.random() < 0.9:
                lower.append(sp.Pow(factor.base, -factor.exp, evaluate=factor.exp == -1))
            else:
                upper.append(factor)
        if number.q in (2, 4, 5) and self.rng.random() < 0.2:
            top, bottom = str(number.p / number.q), "1"
        else:
            top, bottom = str(number.p), str(number.q)
        if not lower and bottom == "1":
            return self._product(top, upper)
        if self.is_latex and self.rng.random() < 0.8:
            command = self.rng.choice([r"\frac", r"\frac", r"\dfrac", r"\tfrac"])
            if upper and self.rng.random() < 0.2:
                return self._joined(
                    [f"{command}{{{top}}}{{{self._inside(bottom, lower)}}}", *self._all(upper)]
                )
            return f"{command}{{{self._inside(top, upper)}}}{{{self._inside(bottom, lower)}}}"
        divisor = self._product(bottom, lower)
        is_single = len(lower) + (bottom != "1") == 1
        return f"{self._product(top, upper)}/{divisor if is_single else self.bracketed(divisor)}"

    def _inside(self, number, factors):
        return self(factors[0]) if number == "1" and len(factors) == 1 else self._product(number, factors)

    def _all(self, factors):
        return [self._factor(factor) for factor in self.rng.sample(factors, len(factors))]

    def _product(self, number, factors):
        return self._joined([number] * (number != "1" or not factors) + self._all(factors))

    def _joined(self, texts):
        if not self.is_latex:
            return self.rng.choice(["*", " * ", "·" if self.unicode else "*"]).join(texts)
        marks = ["·", "×"] if self.unicode else [r" \cdot ", r"\times "]
        text = texts[0]
        for following in texts[1:]:
            gap = self.rng.choice(marks if following[0].isdigit() else [*[self.space] * 6, r"\,", *marks])
            runs_on = following[0].isalpha() and re.search(r"\\[A-Za-z]+$", text)
            text += (gap or " " * bool(runs_on)) + following
        return text

    def _factor(self, factor):
        if factor.is_Symbol:
            return self.name(factor) + "(t)" * (factor in self.states_in_time)
        if factor.is_Integer and factor > 0:
            return str(factor)
        if factor is sp.I:
            return r"\sqrt{-1}" if self.is_latex else "sqrt(-1)"
        if factor is sp.E or isinstance(factor, sp.exp):
            exponent = factor.args[0] if factor.args else sp.S.One
            if self.is_latex and "e" not in self.taken and not exponent.is_number and self.rng.random() < 0.6:
                return self.rng.choice(["e", r"\mathrm{e}"]) + f"^{{{self(exponent)}}}"
            return self._call("exp", exponent)
        if factor.is_Pow:
            return self._power(*factor.args)
        if isinstance(factor, sp.Abs):
            return (
                rf"\left|{self(factor.args[0])}\right|" if self.is_latex else self._call("abs", *factor.args)
            )
        if factor.is_Function:
            name = factor.func.__name__
            return self._call(self.rng.choice(["ln", "log"]) if name == "log" else name, *factor.args)
        if not (factor.is_Add or factor.is_Mul or factor.is_Rational):
            raise ValueError(f"{factor} has no spelling")
        return self.bracketed(self(factor))

    def _call(self, name, argument):
        return "\\" * self.is_latex + name + self.bracketed(self(argument))

    def _power(self, base, exponent):
        if exponent == sp.S.Half and self.rng.random() < 0.8:
            return rf"\sqrt{{{self(base)}}}" if self.is_latex else f"sqrt({self(base)})"
        if self.is_latex and exponent == sp.Rational(1, 3) and self.rng.random() < 0.5:
            return rf"\sqrt[3]{{{self(base)}}}"
        is_atom = base.is_Symbol or (base.is_Integer and base > 0)
        text = self._factor(base) if is_atom else self.bracketed(self(base))
        if base.is_Symbol and "^" in text:
            text = self.rng.choice([f"{{{text}}}", f"({text})"])
        if self.unicode and exponent in (2, 3):
            return text + "²³"[exponent - 2]
        raised = self(exponent)
        if self.is_latex:
            return (
                f"{text}^{raised}" if len(raised) == 1 and self.rng.random() < 0.5 else f"{text}^{{{raised}}}"
            )
        return (
            text
            + self.rng.choice(["^", "**"])
            + (raised if raised.isalnum() and exponent.is_Atom else f"({raised})")
        )
