"""A unified diff that puts the repairs into a manuscript. The manuscript itself is left alone."""

import difflib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from checks.audit import Audit
from checks.manuscript.patch import Replacement, edited_files
from checks.results import AuditResult
from checks.text_files import encoded_like


def patch(pairs: Sequence[tuple[Audit, AuditResult]]) -> tuple[bytes, list[str]]:
    """Return the patch, and a line for each finding that it does not mend."""
    output, left = b"", []
    for source in dict.fromkeys(audit.source for audit, _ in pairs):
        own = [(audit, result) for audit, result in pairs if audit.source == source]
        replacements: list[Replacement] = []
        for audit, result in own:
            for claim in (claim for claim in result.claims if claim.is_finding):
                final = claim.reading if claim.reading and claim.reading.repair else claim
                is_mended = audit.origins and final.repair_verdict and final.repair_verdict.holds
                repairs = {"printed": final.repair, "where": final.repair_where or claim.repair_where}
                found = audit.origins.replacements(claim.id, repairs) if audit.origins and is_mended else None
                replacements += found or []
                left += [f"{claim.place(source)}: {claim.id} has no repair in the patch"] * (not found)
        origins = own[0][0].origins
        for name, text in sorted(edited_files(origins.sources, replacements).items()) if origins else ():
            output += b"".join(_file_diff(Path(name), text))
    return output, left


def _file_diff(path: Path, text: str) -> Iterator[bytes]:
    old = path.read_bytes()
    name = os.path.relpath(path)
    name = (path.name if name.startswith("..") else name).replace(os.sep, "/")
    ending = b"\t" * (" " in name)
    old_name, new_name = (os.fsencode(f"{side}/{name}") + ending for side in "ab")
    versions = ([line + b"\n" for line in data.split(b"\n")] for data in (old, encoded_like(old, text)))
    before, after = ([*lines[:-1], *filter(None, [lines[-1][:-1]])] for lines in versions)
    for line in difflib.diff_bytes(difflib.unified_diff, before, after, old_name, new_name):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
