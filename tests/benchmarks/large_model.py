"""The Jacobian and the characteristic polynomial of a sparse model with 12 states and 40 parameters."""

import json
from collections.abc import Iterator

from tests.benchmarks.harness import Bench, Figure

_SIZE = 12


def food_chain_audit() -> str:
    """A food chain. Its Jacobian is tridiagonal, so the polynomial follows a three-term recurrence."""
    indices = range(1, _SIZE + 1)
    gain = {i: f"b{i}*x{i - 1}" if i > 1 else "r" for i in indices}
    loss = {i: f"a{i}*x{i + 1}" if i < _SIZE else "h" for i in indices}
    crowding = {i: f"c{i}" if i < 5 else "0" for i in indices}
    equations = [f"x{i}' = x{i}*({gain[i]} - d{i} - {loss[i]} - {crowding[i]}*x{i})" for i in indices]
    entries = {(i, i): f"{gain[i]} - d{i} - {loss[i]} - 2*{crowding[i]}*x{i}" for i in indices}
    entries |= {(i, i + 1): f"-a{i}*x{i}" for i in indices[:-1]} | {
        (i, i - 1): f"b{i}*x{i}" for i in indices[1:]
    }
    matrix = (
        "[" + ", ".join(f"[{', '.join(entries.get((i, j), '0') for j in indices)}]" for i in indices) + "]"
    )
    minors = ["P0 = 1", f"P1 = lam - ({entries[1, 1]})"]
    minors += [
        f"P{i} = (lam - ({entries[i, i]}))*P{i - 1} + a{i - 1}*b{i}*x{i - 1}*x{i}*P{i - 2}"
        for i in indices[1:]
    ]
    polynomial = {"kind": "charpoly", "variable": "lam", "printed": f"P{_SIZE}", "where": "\n".join(minors)}
    claims = {
        "Jacobian": {"kind": "jacobian", "printed": matrix},
        "Jacobian with a slip": {"kind": "jacobian", "printed": matrix.replace("-a7*x7", "a7*x7")},
        "polynomial": polynomial,
        "polynomial with a slip": polynomial | {"where": polynomial["where"].replace("+ a7*", "- a7*")},
    }
    tables = [
        "[[claim]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in {"id": name, **keys}.items())
        for name, keys in claims.items()
    ]
    return "\n".join(
        ['syntax = "plain"', "[model]", f"equations = {json.dumps(chr(10).join(equations))}", *tables]
    )


def measure(bench: Bench) -> Iterator[Figure]:
    path = bench.folder / "large.toml"
    path.write_text(food_chain_audit(), encoding="utf-8")
    output = bench.cold("-m", "odeaudit", "audit", str(path), "--json", "--timeout", str(bench.cap))[1]
    (audit,), unit = json.loads(output)["audits"], bench.unit
    assert len(audit["model"]["parameters"]) == 40
    for claim in audit["claims"]:
        detail = f"{claim['verdict']}{', repaired' * bool(claim['repair'])}"
        yield Figure(claim["id"], claim["seconds"] / unit, "units", detail, at_most=1)
