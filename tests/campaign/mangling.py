"""Damaged and random texts."""

import re

FORMULA_PIECES = [
    *r"""x y z k e E I d t i 0 1 2 10 0.5 1e9 9e999 . , ; : = < > + - * / ^ ** _ ' | ( ) [ ] { } & \\ ! % # $ ~
    \frac \dfrac \sqrt \sqrt[ \left( \right) \left. \right| \left \{ \} \pm \mp \cdot \le \neq \approx \in \infty
    \exp \ln \log \sin \min \max \det exp( log( sqrt( min( abs( Matrix( \hat \bar \dot \ddot \mathrm \mathcal \text{
    \text{and} \begin{pmatrix} \end{pmatrix} \begin{vmatrix} \end{vmatrix} \begin{cases} \end{cases}
    \begin{array}{cc} \end{array} \begin \end \pmatrix \binom \over \underbrace \partial \partial_t \quad \label{
    \lambda \alpha \top ^T ^* ^{-1} _{1} {} () [] (t) (0) dx/dt \frac{d}{dt} \frac{dx}{dt} x' f(x) f'(x) 0^0 /0
    \ln(0) 0^{-1} 9^{9^9} \sqrt[0] \tan(\pi/2) α ε ² ₁ ⁻ √ − ≤ ∞ ∈ ½ ٣ ① ﬁ é 𝑥 ℝ … 中""".split(),
    *" \n\t\r\0\\\u0302\u00a0\u200b\ufeff\u2028\x0c",
]
TOML_PIECES = [
    *"""[model] [points] [values] [values.a] [[claim]] [claim] [[model]] [paper] = " ' ''' \"\"\" [ ] { } , . # \\
    id kind printed at entry block where values set real free assume syntax format order parameter near range""".split(),
    "\n",
]
TOML_VALUES = """0 -1 7 1.5 1e400 1e999999999 nan inf true '' 'x' 'E' '(' [] [[]] [0] [9,9] [1,1,1] ['x'] [''] [1,'x']
    [[1,2],[3]] [nan] {} {x=1} {k='y'} {k=nan} {k=[1]} {k={a=1}} [{a=1}] 1979-05-27 07:32:00 'plain'""".split()
MANUSCRIPT_PIECES = [
    *FORMULA_PIECES,
    *r"""$$ \[ \] \( \) \begin{equation} \end{equation} \begin{align*} \end{align*} \begin{document} \end{document}
    \begin{theorem} \end{theorem} \begin{tabular}{cc} \end{tabular} \section{ \section \newcommand \newcommand{\a}
    \newcommand{\a}[1]{\a#1} \def \def\a{\a} \def\b#1#2{#2} \let \a \b #1 #9 \input \input{a} \iffalse \fi \verb \item
    \ref{ \eqref{eq:1} \title \caption{ \DeclareMathOperator \newenvironment ``` ` --- <!-- --> ## **
    Jacobian equilibrium where eigenvalues stable if Hopf R_0 $E_1=(k,0)$ $\dot{x}=x(1-x)$""".split(),
    "\n\n",
    "\n% odeaudit: ",
    "\n% odeaudit: kind = ",
]
_FRAMES = r"""(@) {@} {{@}+1} |@| \left|@\right| \frac{1}{1+@} \frac{@}{k} \frac@k \sqrt{@} \sqrt[@]{k} x^{@} x_{@} x^@
    2^{@} {@}^2 (@)^2 (1+@)^2 (@)^k \hat{@} \hat@ \mathrm{@} \mathrm@ \text{d@} \ln@ \exp(@) exp(@) sqrt(1+@) f(@) -@
    \min(k,@) \begin{pmatrix}@\end{pmatrix} \begin{vmatrix}@&1\\1&k\end{vmatrix} \underbrace{@}_{a} (@,1) [@]^T""".split()
_UNIT = re.compile(r"\\[A-Za-z]+|\w+|.", re.DOTALL)


def noise(rng, pieces, longest):
    gap = rng.choice(["", " "])
    return gap.join(rng.choices(pieces, k=rng.randint(0, longest)))


def mangled(rng, text, pieces, edits):
    """Delete, insert, replace, move or repeat a few words and marks."""
    units = _UNIT.findall(text)
    for _ in range(edits):
        start, other = rng.randint(0, len(units)), rng.randint(0, len(units))
        stop = start + rng.choice([0, 1, 1, 1, 2, 6])
        options = [[], [rng.choice(pieces)], [rng.choice(pieces)], units[other : other + rng.randint(1, 8)]]
        options.append((units[start:stop] or [rng.choice(pieces)]) * rng.choice([2, 2, 2, 3, 3, 70, 1200]))
        units[start:stop] = rng.choice(options)
    return "".join(units[: rng.randint(0, len(units))] if rng.random() < 0.05 else units)


def nested(rng, text):
    """Wrap one letter in the same construct many times, which shows up work that doubles with depth."""
    before, after = rng.choice(_FRAMES).split("@")
    depth = rng.choice([3, 8, 25, 55, 400, 5000])
    letter = rng.choice([*re.finditer(r"\b[a-z]\b", text)] or [re.match(".?", text)])
    inside = f"{before} " * depth + letter[0] + after * depth
    return text[: letter.start()] + inside + text[letter.end() :]
