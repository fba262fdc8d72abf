"""From the paths that a user names to audits."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from checks.audit import Audit
from checks.audit_file import parse_audit
from checks.bundled import bundled_papers
from checks.errors import InputError, did_you_mean
from checks.text_files import read_text

_AUDIT_MARK = re.compile(r"^\s*(\[\[\s*claim\s*\]\]|equations\s*=)", re.MULTILINE)


@dataclass(frozen=True)
class Input:
    """A file to audit, with the name under which results cite it."""

    path: Path
    source: str

    def audit(self, number: int = 1) -> Audit:
        """Return one audit: a manuscript has one for each of its models."""
        if self.path.is_dir():
            raise InputError(self.source, None, "this is a folder; name one file")
        audits = self.audits()
        if not 1 <= number <= len(audits):
            raise InputError(
                self.source, None, f"there is no model {number}; the last is model {len(audits)}"
            )
        return audits[number - 1]

    def audits(self) -> list[Audit]:
        if not self.path.exists():
            advice = did_you_mean(self.source, bundled_papers())
            raise InputError(
                self.source, None, f"there is no such file, folder or bundled paper. {advice}".strip()
            )
        if self.path.is_dir():
            raise InputError(self.source, None, "the folder holds no audit file")
        if self.path.suffix.lower() != ".toml":
            raise InputError(self.source, None, "an audit file, whose name ends in .toml, is expected")
        return [parse_audit(read_text(self.path, self.source), self.source)]


def named_input(name: str) -> Input:
    """Return a file, or the bundled paper of that name if there is no such file."""
    path = Path(name)
    bundled = None if path.exists() else bundled_papers().get(name.removesuffix(".toml"))
    return Input(bundled, bundled.name) if bundled else Input(path, name)


def find_inputs(names: Iterable[str]) -> list[Input]:
    found: dict[Path, Input] = {}
    for name in names:
        given = named_input(name)
        for item in ([*_in_folder(given.path)] if given.path.is_dir() else []) or [given]:
            found.setdefault(item.path.resolve(), item)
    return list(found.values())


def _in_folder(folder: Path) -> Iterator[Input]:
    for path in sorted(folder.rglob("*.toml")):
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.is_file() and not is_hidden and _is_audit(path):
            yield Input(path, str(path))


def _is_audit(path: Path) -> bool:
    try:
        return path.name.endswith(".audit.toml") or bool(_AUDIT_MARK.search(read_text(path, str(path))))
    except InputError:
        return True  # so that the cause is reported
