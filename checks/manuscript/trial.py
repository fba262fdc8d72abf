"""Let the mathematics choose among a statement's readings, and decide whether a failure may be held against it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from itertools import islice

from checks.audit import Claim
from checks.deciders.equal import Equal
from checks.judge import Attempt, Judgement, attempt, judge
from checks.manuscript.candidates import Candidate, Confidence, Draft, Finding, Reading
from checks.manuscript.memory import subject_of
from checks.manuscript.reading.traced import NOWHERE
from checks.manuscript.scope import Scope
from checks.obligations import Decision
from checks.repair.lookalikes import distance
from checks.results import Verdict
from derive.calculus import is_rational
from derive.determinants import determinant
from derive.notation.tokens import BracketError

_MAX_READINGS = 48
_MAX_SLOW_READINGS = 6
_MAX_REPAIRS = 3
_ALIKE = 1.1


@dataclass
class Probe:
    """A draft, tried. `printed` is the draft as it stands, where damaged symbols were given stand-ins."""

    scope: Scope
    draft: Draft
    printed: Draft

    @cached_property
    def tried(self) -> Attempt:
        return attempt(self.scope.setting, self.draft.claim)

    @property
    def equal(self) -> Equal | None:
        return self.tried.obligation if isinstance(self.tried.obligation, Equal) else None

    @cached_property
    def judgement(self) -> Judgement:
        return judge(self.scope.setting, self.draft.claim)

    @cached_property
    def verdict(self) -> Verdict:
        """A few exact samples settle a rational identity. All else is judged in full."""
        tried, equal = self.tried, self.equal
        if tried.error or tried.context is None:
            return Verdict.UNREADABLE
        if tried.obligation is None or (equal and not equal.space.generic):
            return Verdict.UNDECIDED
        is_doubtful = tried.context.doubts or any(text.doubts for text in tried.context.texts.values())
        if equal and not is_doubtful and not tried.context.namespace.has_two_signs and equal.usable_samples():
            if not equal.may_hold():
                return Verdict.REFUTED
            if not equal.instead and all(is_rational(part.printed) for part in equal.parts) and len(equal.space.inhabited) == 1:
                return Verdict.PROVED
        return self.judgement.verdict

    @cached_property
    def agreement(self) -> tuple[int, int]:
        """How many parts other than zeros agree, and how many fail."""
        if self.equal is None:
            compared = self.judgement.decision.evidence().get("comparisons", ()) if self.draft.claim.has_values else ()
            return 0, len(compared) or 1
        parts = self.equal.finer() or self.equal.parts
        failing = min((self.equal.failing(s, parts) or parts for s in self.equal.usable_samples()), key=len, default=parts)
        return sum(part not in failing and not part.derived.is_Number for part in parts), len(failing)

    @property
    def holds_somewhere(self) -> bool:
        """Whether it holds on one of several branches, or for one sign of a root or a modulus."""
        equal = self.equal
        if equal is None or (len(equal.space.inhabited) == 1 and all(is_rational(p.printed) for p in equal.parts)):
            return False
        samples = [*equal.space.generic, *equal.space.wide[:: 1 + len(equal.space.wide) // 24]]
        return sum(equal.failing(sample) == [] for sample in samples) > len(samples) // 8

    @property
    def is_applicable(self) -> bool:
        """A null vector or a Sotomayor term means nothing where no eigenvalue is zero."""
        equal, context = self.equal, self.tried.context
        if self.draft.claim.kind not in ("eigenvector", "sotomayor") or equal is None or context is None:
            return True
        return equal.space.seems_zero(determinant(context.jacobian))


class Trial:
    def __init__(self, scope: Scope, candidate: Candidate) -> None:
        self.scope, self.candidate, self.item = scope, candidate, candidate.item
        self.readings = [*candidate.readings]
        self.probes: list[Probe] = []
        self.unread: list[Probe] = []
        self._seen: set[str] = set()

    def holding(self, *, varies: bool = True) -> Finding | None:
        """Return the first reading under which the formula holds."""
        is_slow = any(r.kind in ("stability", "existence", "bifurcation") or "relation" in r.keys for r in self.readings[:1])
        readings: Iterator[Reading] = iter([*self.readings[:24]])
        if varies and self.readings and not (is_slow and self.candidate.confidence is Confidence.POSSIBLE):
            readings = (r for group in (readings, self.scope.variations(self.item, self.readings)) for r in group)
        for probe in islice(self._probes(readings), _MAX_SLOW_READINGS if is_slow else _MAX_READINGS):
            if probe.draft.unknown or probe.verdict is Verdict.UNREADABLE:
                self.unread.append(probe)
            elif probe.verdict.holds:
                return Finding(self.candidate, probe.printed, holds=True, sound=probe.draft)
            else:
                self.probes.append(probe)
        return None

    def _probes(self, readings: Iterator[Reading]) -> Iterator[Probe]:
        for reading in readings:
            draft = printed = self.scope.draft(self.item, reading)
            if draft.unknown and (stand_ins := self._stand_ins(draft)):
                # Damage in a borrowed definition or critical value is not this formula's.
                own = self._own_symbols(draft)
                printed = self.scope.draft(self.item, reading, {k: v for k, v in stand_ins.items() if k not in own})
                draft = self.scope.draft(self.item, reading, stand_ins)
            if (key := repr(draft.claim.keys)) not in self._seen:
                self._seen.add(key)
                yield Probe(self.scope, draft, printed)

    def _own_symbols(self, draft: Draft) -> set[str]:
        glossary, items = self.scope.glossary, [self.item, *self.candidate.covers]
        attached = [m.side for m in draft.meanings.values() if m.item and glossary.is_attached(self.item, m.item)]
        sides = [side for side in draft.reading.sides if any(side.whole is item.whole for item in items)]
        return {name for side in (*sides, *attached) if side for name in side.symbols}

    def _is_damage(self, name: str) -> bool:
        """Whether a symbol has no meaning anywhere in the text, so that we cannot have missed one."""
        glossary = self.scope.glossary
        is_point = any(name in place.labels for place in self.scope.places)
        return is_point or (name not in glossary.definitions and name not in glossary.described)

    def _stand_ins(self, draft: Draft) -> dict[str, str]:
        place = draft.reading.place
        names = [*self.scope.parameters, *(n for n in place.names if n != "0")] if place else [*self.scope.parameters]
        names += self.scope.states if not place or draft.reading.kind == "flow" else []
        names += sorted(draft.reading.own) if draft.reading.kind == "scaling" else []
        found = {old: min(names, key=lambda new: distance(old, new, "latex")) for old in draft.unknown if names}
        is_evident = all(old not in self.item.sides[-1].called and self._is_damage(old) and distance(old, new, "latex") <= _ALIKE for old, new in found.items())
        is_plain = self.candidate.confidence > Confidence.POSSIBLE and 3 * len(found.keys() & self._own_symbols(draft)) <= draft.size
        return found if is_evident and is_plain and len(found) <= 3 else {}

    def failure(self) -> Finding:
        """Return the claim that is evidently meant and wrong, or else why the formula is not checked."""
        failed = [probe for probe in self.probes if probe.verdict is Verdict.REFUTED and probe.is_applicable]
        if not failed:
            return self._unreadable() or Finding(self.candidate, reason=self._obstacle())
        confidence = self.candidate.confidence
        doubt = Finding(self.candidate, reason=f"as {self._role} it would not hold, but the text may mean something else")
        if confidence is Confidence.POSSIBLE or self.readings[0].kind != failed[0].draft.claim.kind:
            return doubt
        place = failed[0].draft.reading.place
        if place and place.is_guessed and not place.pins and failed[0].draft.claim.kind != "equilibrium" and not self.scope.anchor:
            return doubt
        if any(probe.holds_somewhere for probe in failed[:3] if probe.draft.reading.place is place and (probe is failed[0] or not (place and place.pins))):
            return Finding(self.candidate, reason="it holds at some of the equilibria or values that fit the text")
        if failed[0].draft.claim.has_values:
            return self._wrong_number(failed[0]) or doubt
        failed = [probe for probe in failed if not probe.draft.claim.has_values]
        ranked = sorted(failed, key=lambda probe: probe.agreement[1] if probe.agreement[0] else 99)
        repairs = []
        for probe in ranked[:_MAX_REPAIRS]:
            if (repair := _repair(probe)) and probe.draft.size >= (3 if repair[1] == 1 else 6 * repair[1]) - 2 * (confidence - 1):
                repairs.append((probe, repair))
                if repair[1] <= probe.agreement[1]:
                    break
        if repairs:
            probe, (claim, _) = min(repairs, key=lambda found: found[1][1])
            return self._wrong(probe, claim)
        agreeing, failing = ranked[0].agreement
        is_first = ranked[0] is self.probes[0] and not self.unread and self.scope.is_confirmed
        if agreeing > max(failing, 1) or (confidence is Confidence.EVIDENT and is_first and agreeing and agreeing >= failing):
            return self._wrong(ranked[0], None)
        return doubt

    def as_it_stands(self) -> Finding | None:
        """Return the likeliest reading whatever its verdict, for a formula whose role the author has stated."""
        return next((Finding(self.candidate, probe.printed) for probe in (*self.probes, *self.unread)), None)

    @property
    def _role(self) -> str:
        return "the " + re.sub(r", step \d+|^the ", "", self.candidate.subject)

    def _wrong_number(self, probe: Probe) -> Finding | None:
        """A number is held against the text only under the values that the text evidently uses."""
        is_first = probe is self.probes[0] and probe.draft.reading is self.readings[0]
        compared = probe.judgement.decision.evidence().get("comparisons", ())
        is_near = bool(compared) and all(abs(c.relative_error or 0) < 0.5 for c in compared)
        numbers = sum(side.number != "0" for side in probe.draft.reading.sides) if probe.draft.claim.kind == "equilibrium" else 1
        is_alone = len(compared) < max(numbers, 2) or probe.draft.claim.kind == "eigenvalues"
        is_near |= 0 < len(compared) < numbers
        # A whole number may be a rounded one.
        is_near &= probe.draft.claim.kind == "equilibrium" or any(side.has_decimals for side in probe.draft.reading.sides)
        # A second, different value for the same thing means that something was changed in silence.
        is_repeated = subject_of(probe.draft) in self.scope.confirmed_numbers
        is_plain = self.candidate.confidence is Confidence.EVIDENT and is_first and is_near and is_alone and not is_repeated
        return Finding(self.candidate, probe.printed) if is_plain else None

    def _wrong(self, probe: Probe, repaired: Claim | None) -> Finding:
        origin = next((at for _, at in _changes(probe.draft, repaired)), None) if repaired else None
        return Finding(self.candidate, probe.printed, origin=origin, sound=probe.draft, repaired=repaired)

    def _unreadable(self) -> Finding | None:
        """A broken bracket or a symbol without any meaning is reported if mending it makes the formula hold."""
        from checks.repair.readings import likely_reading

        for probe in self.unread[:2] if self.candidate.confidence > Confidence.POSSIBLE else ():
            unknown, error = probe.draft.unknown, None
            if not unknown:
                error = probe.tried.error
                text = self.item.formula.text.text
                if not (error and isinstance(error.cause, BracketError) and text.count("(") + text.count("[") != text.count(")") + text.count("]")):
                    continue
            elif not unknown <= self._own_symbols(probe.draft) or len(unknown) > 2 or not all(map(self._is_damage, unknown)) or probe.draft.size < 5 * len(unknown):
                continue
            found = likely_reading(self.scope.setting, attempt(self.scope.setting, probe.printed.claim))
            if found and judge(self.scope.setting, found[0]).verdict.holds:
                return self._wrong(replace(probe, draft=probe.printed), found[0])
        return None

    def _obstacle(self) -> str:
        if not self.readings:
            return f"it may be {self._role}, but the point, vector or values that it needs were not found"
        if self.probes:
            return f"it may be {self._role}, but could not be judged as that"
        if unknown := self.unread[0].draft.unknown:
            return f"no definition of {', '.join(f'`{name}`' for name in sorted(unknown)[:4])} was found that can be used"
        error = self.unread[0].tried.error
        return f"it cannot be read as {self._role}" + (f": {error.message}" if error else "")


def _repair(probe: Probe) -> tuple[Claim, int] | None:
    """Return the claim after its repair, and the number of edits."""
    from checks.repair.conditions import repair_condition
    from checks.repair.search import find_repair

    if probe.equal:
        found = find_repair(Judgement(probe.tried, Decision(Verdict.REFUTED, "")))
    else:
        found = repair_condition(probe.judgement)
    return (found.claim, len(found.edits)) if found else None


def _changes(draft: Draft, repaired: Claim) -> Iterator[tuple[str, int]]:
    """Yield the key and the place in the sources of each change."""
    for key in ("printed", "where"):
        old, new = draft.traces.get(key), repaired.text(key)
        matcher = SequenceMatcher(None, old.text, new, autojunk=False) if old and old.text != new else None
        for tag, start, *_ in matcher.get_opcodes() if matcher else ():
            if old and tag != "equal":
                origins = (at for at in (*old.starts[start : start + 3], *old.starts[:start][::-1]) if at != NOWHERE)
                yield from ((key, at) for at in islice(origins, 1))
