"""Our lower layers have common names, so a user's own module can stand in their way."""

import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def refuse_shadowed_layers() -> None:
    for name in ("derive", "checks", "reports"):
        spec = sys.modules[name].__spec__ if name in sys.modules else find_spec(name)
        origin = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
        if not origin or Path(origin).resolve().parent != ROOT / name:
            raise ImportError(
                f"{origin or name} hides the package {name}, which is part of odeaudit. Rename it, or move it"
                " into a package of your own. The command odeaudit and the pytest plugin work in spite of it."
            )
