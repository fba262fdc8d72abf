"""Claims that a whole system makes: that it restates the model, or that a scaling leads to the model."""

from collections.abc import Iterator

from checks.manuscript.candidates import Candidate, Confidence, Reading
from checks.manuscript.glossary import where_text
from checks.manuscript.reading.traced import Traced
from checks.manuscript.scope import Scope
from checks.manuscript.systems import System, substitutions


def restatement(system: System, confidence: Confidence) -> Candidate:
    sides = [side for _, side in system.rates.values()]
    reading = Reading("system", system.equations, sides)
    return Candidate(system.first, "the model restated", confidence, [reading], covers=system.items)


def scaling(scope: Scope, old: System, old_symbols: set[str]) -> Iterator[Candidate]:
    new_symbols = {*scope.states, *scope.parameters, scope.time}
    found = substitutions(old, scope.system, old_symbols, new_symbols, scope.glossary.items)
    used = {name for item in found for name in item.symbols}
    if not found:
        return
    original = Traced.join(filter(None, [old.equations, where_text(old.meanings.values())]), " \\\\\n")
    printed = Traced.join((item.text for item in found), ", \\\\\n")
    # A name that the text leaves open, or uses before and after the scaling, would be held against it.
    is_complete = {*scope.states, *scope.parameters} - old_symbols <= used and not {i.name for i in found} & old_symbols & new_symbols
    sides = [side for item in found for side in item.sides]
    own = frozenset({*old_symbols, *(item.name for item in found), *({"t", "T", "\\tau", "s"} & used)})
    reading = Reading("scaling", printed, sides, keys={"original": original.text}, own=own)
    yield Candidate(found[0], "scaling", Confidence.LIKELY if is_complete else Confidence.POSSIBLE, [reading], covers=[*found, *old.items])
