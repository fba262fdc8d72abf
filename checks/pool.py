"""Worker processes that can be killed when a task runs too long.

They start through `subprocess`. Unlike `multiprocessing`, that does not run the user's script
again, and it works in a thread, in a notebook and inside a daemonic process.
"""

import json
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from checks.errors import InputError

_START = "import sys, json; sys.path[:] = json.loads(sys.argv[1]); from checks.worker import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Outcome:
    """The last value that a task gave, and why it stopped early if it did."""

    value: Any = None
    failure: InputError | str | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Task:
    name: str  # of a function in `checks.tasks`
    arguments: tuple[Any, ...]
    timeout: float
    then: Callable[[Outcome], None]
    group: Hashable = None  # tasks of one group share cached work, so one worker runs them all
    is_stepwise: bool = False  # the time limit starts anew with each value


class _Worker:
    def __init__(self, messages: SimpleQueue[tuple["_Worker", str, Any]]) -> None:
        path = [str(Path(__file__).parent.parent), *filter(None, sys.path[1:])]
        environment = {**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0"}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
        )
        self.is_ready = False
        self.task: Task | None = None
        self.group: Hashable = None
        self.outcome = Outcome()
        self.started = 0.0
        self._reader = threading.Thread(target=self._read, args=(messages,), daemon=True)
        self._reader.start()

    def _read(self, messages: SimpleQueue[tuple["_Worker", str, Any]]) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                kind, value = pickle.load(stream)
                messages.put((self, kind, value))
        messages.put((self, "died", None))

    def give(self, task: Task) -> None:
        assert self.process.stdin is not None
        self.group = task.group
        self.task, self.outcome, self.started = task, Outcome(), time.monotonic()
        with suppress(OSError):  # its reader reports the death
            pickle.dump((task.name, task.arguments), self.process.stdin)
            self.process.stdin.flush()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            if self.process.stdin:
                self.process.stdin.close()


class Pool:
    """Runs tasks on up to `size` workers. A task's `then` may submit further tasks."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.waiting: deque[Task] = deque()
        self._workers: list[_Worker] = []
        self._messages: SimpleQueue[tuple[_Worker, str, Any]] = SimpleQueue()

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._workers:
            self._workers.pop().kill()

    def warm_up(self, count: int) -> None:
        while len(self._workers) < min(count, self.size):
            self._workers.append(_Worker(self._messages))

    def run(self, refill: Callable[[], bool] = lambda: False) -> None:
        """Work until no task is left. `refill` is asked for more whenever any worker would find none."""
        while True:
            while self._next_for(None) is None and refill():
                pass
            busy = [worker for worker in self._workers if worker.task]
            if not busy and not self.waiting:
                return
            self.warm_up(len(busy) + len(self.waiting))
            for worker in self._workers:
                if worker.is_ready and not worker.task and (index := self._next_for(worker)) is not None:
                    worker.give(self.waiting[index])
                    del self.waiting[index]
                    break
            else:
                self._wait(busy)

    def _next_for(self, worker: _Worker | None) -> int | None:
        """Return the place of a task of the worker's own group, else of the first in no other's."""
        taken = {other.group for other in self._workers} - {None}
        places = list(enumerate(task.group for task in self.waiting))
        own = (k for k, group in places if worker and group is not None and group == worker.group)
        return next(own, next((k for k, group in places if group not in taken), None))

    def _wait(self, busy: list[_Worker]) -> None:
        def deadline(worker: _Worker) -> float:
            return worker.started + (worker.task.timeout if worker.task else 0)

        first = min(busy, key=deadline, default=None)
        try:
            worker, kind, value = self._messages.get(
                timeout=min(max(deadline(first) - time.monotonic(), 0), 1) if first else 1
            )
        except Empty:
            if first and first.task and time.monotonic() >= deadline(first):
                self._replace(first, f"time ran out after {first.task.timeout:g} s; --timeout allows more")
            return
        if worker not in self._workers:
            return
        if kind == "ready":
            worker.is_ready = True
        elif kind == "value":
            worker.outcome.value = value
            if worker.task and worker.task.is_stepwise:
                worker.started = time.monotonic()
        elif kind != "died":
            self._finish(worker, value)
        elif worker.is_ready:
            self._replace(worker, "the worker process crashed or ran out of memory")
        else:
            raise RuntimeError("a worker process could not start; its own message stands above")

    def _replace(self, worker: _Worker, failure: str) -> None:
        self._workers.remove(worker)
        worker.kill()
        self._finish(worker, failure)

    def _finish(self, worker: _Worker, failure: InputError | str | None) -> None:
        task, worker.task = worker.task, None
        if task:
            worker.outcome.failure, worker.outcome.seconds = failure, time.monotonic() - worker.started
            task.then(worker.outcome)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
