"""What the benchmarks share: the unit of time, cold processes and figures."""

import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    unit: str
    detail: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def misses(self) -> bool:
        is_over = self.at_most is not None and self.value > self.at_most
        return is_over or (self.at_least is not None and self.value < self.at_least)

    def __str__(self) -> str:
        bounds = {"at most": self.at_most, "at least": self.at_least}
        outcome = "MISSED" if self.misses else "met"
        target = "".join(f"{words} {b:g}: {outcome}" for words, b in bounds.items() if b is not None)
        return f"{self.label:32} {self.value:8.2f} {self.unit:6} {target:20} {self.detail}".rstrip()


@dataclass
class Bench:
    folder: Path  # temporary
    cap: float
    repeats: int
    papers: Sequence[str]  # none means all

    @property
    def unit(self) -> float:
        """Measured afresh for each figure, because the speed of a shared machine drifts."""
        return self.cold("-c", "import sympy")[0]

    def cold(self, *arguments: str, warms: bool = True) -> tuple[float, str]:
        """Return the median wall time of a new Python process, and what it printed.

        If it `warms`, a first, untimed run compiles the bytecode of all that it imports.
        """
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
        environment["PYTHONPYCACHEPREFIX"] = str(self.folder / "bytecode")
        seconds = []
        for _ in range(warms + self.repeats):
            start = perf_counter()
            run = subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True)
            seconds.append(perf_counter() - start)
            if run.returncode not in (0, 1) or run.stderr:  # 1 is an audit with findings
                raise SystemExit(f"python {' '.join(arguments)} failed:\n{run.stderr.decode()}")
        return median(seconds[warms:]), run.stdout.decode()
