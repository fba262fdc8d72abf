"""Changes to an expression: arrangements that keep its value, and slips that are meant not to."""

import sympy as sp


def _nodes(expression):
    return list(sp.preorder_traversal(expression))


def arranged(rng, expression):
    """Return an equal expression. Only short ones are expanded or factored, which keeps cases cheap."""
    forms = [lambda e: e, sp.together, sp.factor_terms]
    if (size := len(_nodes(expression))) < 70:
        forms += [sp.expand_mul, lambda e: sp.expand(e, denom=False) if size > 40 else sp.expand(e)]
    if size < 35:
        forms.append(sp.factor)
    return rng.choice(forms if size < 250 else forms[:1])(expression)


def abbreviated(rng, values, pattern):
    """Name up to three parts. Return the shorter values, and the definitions in any order."""
    parts = []
    for number in range(1, 4):
        nodes = [node for entry in values for node in _nodes(entry) if node.args and node.free_symbols]
        if nodes:
            parts.append((sp.Symbol(pattern.format(number)), rng.choice(nodes)))
            shorter = [entry.xreplace({parts[-1][1]: parts[-1][0]}) for entry in values]
            if sp.Tuple(*shorter).has(sp.re, sp.im):
                parts.pop()
            else:
                values = shorter
    return values, rng.sample(parts, len(parts))


def slipped(rng, expression, symbols):
    """Return the expression with one node changed. Whether that makes it wrong is for the oracle to say."""
    if expression.args and rng.random() < 0.75:
        parts = list(expression.args)
        index = rng.randrange(len(parts))
        parts[index] = slipped(rng, parts[index], symbols)
        return expression.func(*parts)
    other = rng.choice(symbols)
    options = [-expression, 2 * expression, expression * other, expression + other, expression + 1]
    options.append(
        expression * (1 + sp.Rational(1, 10 ** rng.choice([3, 9, 15])))
    )  # below any float tolerance
    if expression.is_Symbol:
        options += [other, other, expression**2, 1 / expression]
    elif expression.is_Add or expression.is_Mul:
        options += [expression.func(*rng.sample(expression.args, len(expression.args) - 1))] * 3
    elif expression.args:
        options += [expression.args[0], 1 / expression]
    if expression.is_Pow and expression.base.is_Add:
        options.append(sp.Add(*(term**expression.exp for term in expression.base.args)))
    if isinstance(expression, sp.Abs):  # right on half of the domain
        options += [expression.args[0]] * 8
    return rng.choice(options)
