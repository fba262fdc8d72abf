"""Each paper's algebra, audited by a cold process with repairs."""

from collections.abc import Iterator

from tests.benchmarks.harness import Bench, Figure
from tests.benchmarks.papers import cold_audits


def measure(bench: Bench) -> Iterator[Figure]:
    return cold_audits(bench, "algebra", 3)
