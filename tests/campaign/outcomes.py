"""What a case reports as it goes."""

from typing import NamedTuple


class Stage(NamedTuple):
    """Work begins that a time-out or a crash will be charged to."""

    group: str
    text: str = ""


class Count(NamedTuple):
    group: str
    outcome: str
    detail: str = ""  # shown on request, for an outcome that is no fault but no success either


class Fault(NamedTuple):
    what: str
    detail: str
