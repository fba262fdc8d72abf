"""Run the campaign and print its figures. The exit status is 1 if it found a fault."""

import argparse
import sys
from collections import Counter, defaultdict

from tests.campaign.outcomes import Fault
from tests.campaign.running import FAMILIES, supervised


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m tests.campaign", description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--only", choices=FAMILIES, help="make every case one of this family")
    parser.add_argument("--limit", type=float, default=5, help="processor seconds for each step of a case")
    parser.add_argument("--verbose", action="store_true", help="also show what is undecided or too slow")
    options = parser.parse_args(arguments)
    numbers = range(options.first, options.first + options.cases)
    counts, faults, reported = defaultdict(Counter), 0, options.first
    number, extent = options.first, f"{options.cases} cases"
    try:
        for number, event in supervised(options.seed, numbers, options.only, options.limit):
            if isinstance(event, Fault):
                faults += 1
                print(f"## case {number}: FAULT, {event.what}\n{event.detail}\n", flush=True)
                continue
            counts[event.group][event.outcome] += 1
            if number >= reported + 500:
                print(f"at case {(reported := number)}", file=sys.stderr, flush=True)
            if options.verbose and event.detail:
                print(f"## case {number}: {event.group}, {event.outcome}\n{event.detail}\n", flush=True)
    except KeyboardInterrupt:
        extent = f"Interrupted at case {number}"
    print(f"{extent}, seed {options.seed}: {faults} faults")
    for group, outcomes in sorted(counts.items()):
        listed = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
        print(f"  {group} ({outcomes.total()}): {listed}")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
