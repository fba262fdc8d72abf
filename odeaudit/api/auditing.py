"""Audit files and folders in one call."""

from os import PathLike, fspath

from checks.batch import audit_all
from checks.errors import InputError
from checks.inputs import find_inputs
from checks.runner import Options
from odeaudit.api.results import Results


def audit(
    *paths: str | PathLike[str], jobs: int | None = None, timeout: float = 60.0, seed: int = 0
) -> Results:
    """Audit files, manuscripts, folders or bundled papers, as `odeaudit audit` does.

    An input that cannot be used is listed in the result's `errors`; if none can, the first is raised.
    """
    if (jobs is not None and jobs < 1) or not timeout > 0:
        raise ValueError("jobs and timeout must be positive")
    if not paths:  # an empty glob would pass for a clean audit
        raise InputError("<audit>", None, "no file was given")
    inputs = find_inputs(fspath(path) for path in paths)
    batch = audit_all(inputs, Options(timeout, seed), jobs)
    if batch.errors and not batch.audits:
        raise batch.errors[0]
    return Results(batch, [item.path for item in inputs])
