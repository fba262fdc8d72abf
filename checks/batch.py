"""Audit many inputs on one pool. A bad one does not stop the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from checks.audit import Audit
from checks.errors import InputError, NoModelError
from checks.extracting import extract_on
from checks.inputs import Input
from checks.pool import Pool, available_cores
from checks.results import AuditResult
from checks.runner import Options, Run


@dataclass
class Batch:
    """Results and errors, in the order of the inputs."""

    audits: list[AuditResult] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    given: list[Audit] = field(default_factory=list)  # what each of `audits` is the result of

    def exit_status(self, *, strict: bool = False) -> int:
        claims = (claim for audit in self.audits for claim in audit.claims)
        return 2 if self.errors else int(not all(claim.is_as_expected(strict=strict) for claim in claims))


def audit_all(
    inputs: Sequence[Input],
    options: Options,
    jobs: int | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Batch:
    """Audit the inputs. `progress` gets each step's share of the whole."""
    outcomes: dict[tuple[int, int, int], AuditResult | InputError] = {}
    given: dict[tuple[int, int, int], Audit] = {}
    waiting = enumerate(inputs)

    with Pool(jobs or available_cores()) as pool:

        def start_next() -> bool:
            index, item = next(waiting, (0, None))
            if item is None:
                return False
            try:
                loaded = item.load()
            except InputError as error:
                start(index, error)
            else:
                if isinstance(loaded, Audit):
                    start(index, [loaded])
                else:
                    extract_on(pool, loaded, partial(start, index))
            return True

        def start(index: int, audits: list[Audit] | InputError) -> None:
            if isinstance(audits, InputError):
                if inputs[index].is_named or not isinstance(audits, NoModelError):
                    outcomes[index, 0, 0] = audits
                return
            for number, audit in enumerate(audits):
                given[index, number, 0] = audit
                outcomes.update({(index, number, 1 + k): error for k, error in enumerate(audit.errors)})
                step = partial(progress, 1 / (len(inputs) * len(audits) * max(len(audit.claims), 1)))
                Run(audit, pool, options, partial(outcomes.__setitem__, (index, number, 0)), step)

        pool.run(start_next)
    ordered = [outcomes[key] for key in sorted(outcomes)]
    return Batch(
        [o for o in ordered if isinstance(o, AuditResult)],
        [o for o in ordered if isinstance(o, InputError)],
        [given[key] for key in sorted(given) if isinstance(outcomes[key], AuditResult)],
    )
