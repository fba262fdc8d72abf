"""Check one small audit after another on a worker that stays alive between them."""

import atexit
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from checks.audit import Audit
from checks.errors import InputError
from checks.pool import Pool
from checks.results import AuditResult
from checks.runner import Options, Run

# By process, since a forked child must not talk to its parent's workers. Each thread takes its own.
_idle: defaultdict[int, list[Pool]] = defaultdict(list)


@contextmanager
def warm_pool() -> Iterator[Pool]:
    try:
        pool = _idle[os.getpid()].pop()
    except IndexError:
        pool = Pool(1)
    try:
        yield pool
    except BaseException:
        pool.close()
        raise
    _idle[os.getpid()].append(pool)


@atexit.register
def _close_idle() -> None:
    for pool in _idle.pop(os.getpid(), ()):
        pool.close()


def check_alone(audit: Audit, options: Options) -> AuditResult:
    outcomes: list[AuditResult | InputError] = []
    with warm_pool() as pool:
        Run(audit, pool, options, outcomes.append)
        pool.run()
    if isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return outcomes[0]
