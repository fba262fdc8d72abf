"""From a manuscript's files to its document. No file outside its folder is read."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from checks.errors import InputError
from checks.limits import MAX_INCLUDED_FILES
from checks.text_files import read_text

SUFFIXES = (".tex", ".md", ".rmd", ".qmd", ".txt", ".markdown", ".ltx")
INCLUDE = re.compile(
    r"\\(?:input|include|subfile)(?![A-Za-z])\s*\{?\s*\"?([^{}\\%\n\"]+)|\{\{<\s*include\s+(\S+)\s*>\}\}"
)


@dataclass(frozen=True)
class Manuscript:
    """The texts by their paths within the folder, the main one first, so that any machine can read it."""

    source: str
    texts: Mapping[str, str]

    def cited(self, name: str) -> str:
        """Return a file's path as results give it."""
        is_main = name == next(iter(self.texts))
        return self.source if is_main else os.path.join(os.path.dirname(self.source), *name.split("/"))

    def find(self, wanted: str) -> str | None:
        return next((name for name in spellings(wanted) if name in self.texts), None)


def spellings(wanted: str) -> list[str]:
    name = PurePosixPath(os.path.normpath(wanted.strip())).as_posix()
    return [name + ".tex", name]


def included_by(text: str) -> list[str]:
    uncommented = re.sub(r"(?m)(?<!\\)%.*", "", text)
    packages = re.findall(r"\\usepackage\s*\{([\w/.-]+)\}", uncommented)
    return [
        *(match[1] or match[2] for match in INCLUDE.finditer(uncommented)),
        *(name + ".sty" for name in packages),
    ]


def load_manuscript(path: Path, source: str) -> Manuscript:
    folder, texts = path.parent.resolve(), {path.name: read_text(path, source)}
    manuscript, waiting = Manuscript(source, texts), included_by(texts[path.name])
    while waiting:
        for name in spellings(waiting.pop()):
            if name not in texts and _is_within(folder, name):
                if len(texts) > MAX_INCLUDED_FILES:
                    raise InputError(source, None, f"it includes more than {MAX_INCLUDED_FILES} files")
                texts[name] = read_text(folder / name, manuscript.cited(name))
                waiting += included_by(texts[name])
                break
    return manuscript


def _is_within(folder: Path, name: str) -> bool:
    """Whether a name is a file of the manuscript's own: links and `..` must not lead out of the folder."""
    try:
        target = (folder / name).resolve()
        is_hidden = any(part.startswith(".") for part in target.relative_to(folder).parts)
        return target.is_file() and not is_hidden and not PurePosixPath(name).is_absolute()
    except (OSError, ValueError, RuntimeError):
        return False
