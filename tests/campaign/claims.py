"""One case: a true claim must not be accused, and a slip in it must not pass."""

import sympy as sp

from tests.campaign.models import RandomModel
from tests.campaign.oracle import TINY, NoValue, random_point, value, witness_number
from tests.campaign.outcomes import Count, Fault, Stage
from tests.campaign.rewriting import abbreviated, arranged, slipped
from tests.campaign.truths import MAKERS, ON_CHAINS
from tests.campaign.verdicts import judged

_FULL_SHARE = 0.1  # the search for a repair costs several times the verdict


def claim_case(rng):
    maker = rng.choice(MAKERS)
    case = None
    while case is None or not case.samples:
        model = RandomModel(rng, maker in ON_CHAINS)
        if (truth := maker(model, rng)) and _is_defined(truth.values):
            case = _Case(rng, model, truth)
    yield Count("kinds", truth.kind)
    yield Count("models", "transcendental" if model.is_transcendental else "rational")
    values = [case.rearranged(entry) for entry in truth.values]
    assert not case.is_wrong(values), "the campaign's own formula is wrong"
    yield from case.true_formula(values)
    yield Stage("generating")
    for _ in range(10):
        wrong, index = list(values), rng.randrange(len(values))
        wrong[index] = slipped(rng, wrong[index], case.printable)
        if _is_defined(wrong) and case.is_wrong(wrong):
            yield from case.slip(wrong)
            break


def _is_defined(values):
    row = sp.Tuple(*values)
    is_finite = not row.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.pi, sp.re, sp.im)
    return is_finite and all(power.base != 0 for power in row.atoms(sp.Pow))


class _Case:
    def __init__(self, rng, model, truth):
        self.rng, self.model, self.truth = rng, model, truth
        point = truth.point
        variables = [c for c in point.coordinates if c in (*model.states, *model.stars)]
        variables = [] if truth.gap is not None else variables + model.states * truth.has_free_states
        self.symbols = [*model.parameters, *variables, *truth.extra]
        self.printable = {"scaling": truth.extra[-2:], "equilibrium": model.parameters}.get(
            truth.kind, self.symbols
        )
        if truth.kind == "dulac":
            self.printable = model.parameters + model.states[:2]
        self.samples = self._samples(3 if truth.gap is None else 40)
        self.paper = model.paper(point)
        self.keys = truth.keys | ({"at": point.name} if point.name else {})

    def _samples(self, count):
        """Draw the coordinates, then set each lever so that its equation holds."""
        found = []
        for _ in range(20 + count):
            point = random_point(self.rng, self.symbols)
            try:
                fixed = self.truth.point.levers | self.truth.given
                point |= {lever.name: value(level, point) for lever, level in fixed.items()}
                self.truth.fails(self.truth.values, point)
            except NoValue:
                continue
            if self._inadmissible(point) is None and len(found := [*found, point]) == count:
                break
        return found

    def _inadmissible(self, point):
        if negative := [s for s in self.symbols if s.is_positive and not point.get(s.name, 1) > 0]:
            return f"{negative[0]} is not positive"
        equations = [*self.truth.point.equations, *(p - level for p, level in self.truth.given.items())]
        return next((f"{e} is not 0" for e in equations if abs(value(e, point)) > TINY), None)

    def rearranged(self, entry):
        """Return another form, perhaps one that is right only at the equilibrium."""
        levers = self.truth.point.levers
        if levers and self.truth.kind not in ("equilibrium", "polynomial") and self.rng.random() < 0.4:
            lever = self.rng.choice(list(levers))
            entry = sp.S(entry).xreplace({lever: levers[lever]})
        return arranged(self.rng, sp.S(entry))

    def is_wrong(self, values):
        for point in self.samples:
            try:
                if self.truth.fails(values, point):
                    return True
            except NoValue:
                continue
        return False

    def _judged(self, group, values):
        """Judge the values as an author might print them. Also return the claim's keys."""
        model, truth, keys = self.model, self.truth, dict(self.keys)
        if not truth.has_free_states and self.rng.random() < 0.3:
            bare = dict(zip(model.stars, model.states, strict=True))  # at a point, they mean the same
            values = [entry.xreplace(bare) for entry in values]
        spell = model.speller(truth.extra)
        if truth.kind != "scaling" and self.rng.random() < 0.25:
            values, parts = abbreviated(self.rng, values, "M_{}" if spell.is_latex else "M{}")
            if parts:
                keys["where"] = spell.rows.join(f"{spell(name)} = {spell(part)}" for name, part in parts)
        return *(yield from judged(group, self.paper, truth.kind, truth.text(spell, values), keys)), keys

    def true_formula(self, values):
        result, _, audit, _ = yield from self._judged("true formulas", values)
        if result.is_finding:
            yield Fault(f"a true formula is {result.verdict}", f"{result.reason} {result.witness}\n{audit}")

    def slip(self, values):
        result, later, audit, keys = yield from self._judged("planted slips", values)
        if result.verdict.holds:
            yield Fault(f"a slip is {result.verdict}", audit)
        if result.verdict != "refuted":
            return
        yield Stage("witnesses", audit)
        objection = self._objection(values, result.witness)
        yield Count("witnesses", "rejected" if objection else "confirmed")
        if objection:
            yield Fault("a witness does not check", f"{objection}: {result.witness}\n{audit}")
        if self.rng.random() < _FULL_SHARE:
            yield Stage("corrections", audit)
            *_, result = result, *later
            repaired = keys | ({"where": result.repair_where} if result.repair_where else {})
            for text, own in ((result.derived, keys), (result.repair, repaired)):
                if text is None:
                    continue
                again, _, written = yield from judged("corrections", self.paper, self.truth.kind, text, own)
                if again.is_finding:
                    yield Fault(f"our own correction is {again.verdict}", f"{again.reason}\n{written}")

    def _objection(self, values, witness):
        point = {name: witness_number(text) for name, text in (witness or {}).items()}
        try:
            return self._inadmissible(point) or (
                None if self.truth.fails(values, point) else "the claim holds there"
            )
        except KeyError as name:
            return f"it gives no value to {name}"
        except NoValue:
            return "the claim has no real value there"
