"""Ask other tools whether two expressions are equal. Each answer is True, False, or None after a time-out."""

import multiprocessing
import os
import re
import signal
import subprocess
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter

from sympy import Expr, Symbol, latex, simplify

Pair = tuple[Expr, Expr]
Answer = tuple[bool | None, float]


def by_simplify(pair: Pair) -> Answer:
    start = perf_counter()
    return simplify(pair[0] - pair[1]) == 0, perf_counter() - start


def by_math_verify(pair: Pair) -> Answer:
    """It takes LaTeX, so its reading is timed too. Our cap replaces its own time limits."""
    import logging

    from math_verify import parse, verify

    logging.disable()
    texts, start = [f"${latex(side)}$" for side in pair], perf_counter()
    first, second = (parse(text, parsing_timeout=None) for text in texts)
    return bool(verify(second, first, timeout_seconds=None)), perf_counter() - start


def capped(ask: Callable[[Pair], Answer], pairs: Sequence[Pair], cap: float) -> list[Answer]:
    answers: list[Answer] = []
    while len(answers) < len(pairs):
        with multiprocessing.get_context("spawn").Pool(1) as pool:  # leaving it kills the worker
            pool.apply(ask, ((1 / Symbol("x") + 1, Symbol("x")),))  # its imports are not timed
            try:
                for pair in pairs[len(answers) :]:
                    answers.append(pool.apply_async(ask, (pair,)).get(cap))
            except multiprocessing.TimeoutError:
                answers.append((None, cap))
    return answers


def by_maxima(pairs: Sequence[Pair], cap: float) -> list[Answer]:
    """Time `ratsimp` inside one Maxima process, which is started anew after a time-out."""
    answers: list[Answer] = []
    while len(answers) < len(pairs):
        process = subprocess.Popen(
            ["maxima", "--very-quiet"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        lines: SimpleQueue[str] = SimpleQueue()
        Thread(
            target=lambda out=process.stdout, to=lines: [to.put(line) for line in out if "answer " in line],
            daemon=True,
        ).start()
        try:
            for number, (first, second) in enumerate(pairs[len(answers) :]):
                text = re.sub(r"\bE\b", "%e", re.sub(r"\bI\b", "%i", f"({first}) - ({second})"))
                ask = f'(e: {text}, t: elapsed_real_time(), z: is(ratsimp(e) = 0), print("answer", z, elapsed_real_time() - t))$'
                print(ask, file=process.stdin, flush=True)
                _, is_zero, seconds = lines.get(timeout=cap + 5 * (not number)).split()
                answers.append((is_zero == "true", float(seconds)))
        except Empty:
            answers.append((None, cap))
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    return answers
