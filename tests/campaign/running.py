"""Run cases one after another in a child process, which the system ends when a case takes too long."""

import gc
import multiprocessing
import random
import resource
import signal
import sys
import traceback

from tests.campaign.claims import claim_case
from tests.campaign.fuzz import audit_file_case, formula_case, manuscript_case
from tests.campaign.outcomes import Count, Fault, Stage
from tests.campaign.round_trip import round_trip_case
from tests.campaign.rounded import number_case

FAMILIES = {
    "claims": claim_case,
    "numbers": number_case,
    "round-trips": round_trip_case,
    "formulas": formula_case,
    "audit-files": audit_file_case,
    "manuscripts": manuscript_case,
}
_SHARES = {"claims": 13, "numbers": 2, "round-trips": 24, "formulas": 44, "audit-files": 15, "manuscripts": 2}
_SCHEDULE = random.Random(0).sample(list(_SHARES), 100, counts=_SHARES.values())
_MAX_MEMORY = 3 * 2**30


def events_of(seed, number, family=None):
    """Yield what one case reports. It depends on the seed and its number alone, so it can be run again."""
    stage = Stage("generating")
    try:
        for event in FAMILIES[family or _SCHEDULE[number % 100]](random.Random(f"{seed} {number}")):
            stage = event if isinstance(event, Stage) else stage
            yield event
    except Exception as error:
        yield Count(stage.group, "crash")
        yield Fault(f"{stage.group}: {type(error).__name__}", traceback.format_exc(-4) + stage.text)


def _work(pipe, seed, numbers, family, limit):
    resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY, _MAX_MEMORY))
    sys.setrecursionlimit(5000)  # as in our own workers
    sys.set_int_max_str_digits(0)
    gc.freeze()
    gc.set_threshold(50_000)
    for number in numbers:
        pipe.send((number, Stage("generating")))
        # Unhandled, this signal also ends a long call into C; and a busy machine adds no processor time.
        signal.setitimer(signal.ITIMER_PROF, limit)
        for event in events_of(seed, number, family):
            if isinstance(event, Stage):
                signal.setitimer(signal.ITIMER_PROF, limit)
            pipe.send((number, event))
        signal.setitimer(signal.ITIMER_PROF, 0)


def supervised(seed, numbers, family, limit):
    """Yield each case's number with its counts and faults."""
    context = multiprocessing.get_context("fork")
    while numbers:
        inbox, outbox = context.Pipe(duplex=False)
        child = context.Process(target=_work, args=(outbox, seed, numbers, family, limit), daemon=True)
        child.start()
        outbox.close()
        number, stage = numbers[0], Stage("generating")
        while True:
            try:
                number, event = inbox.recv()
            except (EOFError, OSError):
                break
            if isinstance(event, Stage):
                stage = event
            else:
                yield number, event
        child.join()
        if child.exitcode == -signal.SIGPROF:
            yield number, Count(stage.group, "time-out", stage.text)
        elif child.exitcode:
            yield number, Count(stage.group, "crash")
            yield number, Fault(f"{stage.group}: exit status {child.exitcode}", stage.text)
        numbers = range(number + 1, numbers.stop)
