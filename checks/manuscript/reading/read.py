"""Read a manuscript, in whichever format it is."""

import re

from checks.errors import InputError
from checks.limits import MAX_MACRO_DEPTH
from checks.manuscript.reading.document import Builder, Document
from checks.manuscript.reading.files import Manuscript
from checks.manuscript.reading.macros import Expander
from checks.manuscript.reading.traced import Sources, Traced

_QUARTO_INCLUDE = re.compile(r"\{\{<\s*include\s+(\S+)\s*>\}\}")


def read_document(manuscript: Manuscript) -> Document:
    sources, warnings = Sources(), list[str]()
    name, text = next(iter(manuscript.texts.items()))

    def include(wanted: str, origin: int) -> Traced | None:
        if found := manuscript.find(wanted):
            return sources.add(manuscript.cited(found), manuscript.texts[found])
        if not wanted.endswith(".sty"):
            line = sources.place(origin)[1]
            warnings.append(
                f"Line {line} includes {wanted}, which is no file within the manuscript's folder."
            )
        return None

    def with_includes(part: Traced, depth: int = 0) -> Traced:
        if depth > MAX_MACRO_DEPTH or len(part) * depth > 10 * sum(map(len, manuscript.texts.values())):
            raise InputError(
                *sources.place(part.origin), "included files nest too deeply; does one include itself?"
            )
        return part.sub(
            _QUARTO_INCLUDE,
            lambda m: with_includes(include(m[1], part.starts[m.start()]) or part[0:0], depth + 1),
        )

    whole = sources.add(manuscript.source, text)
    is_latex = name.lower().endswith((".tex", ".ltx")) or (
        name.lower().endswith(".txt") and "\\documentclass" in text
    )
    if is_latex:
        from checks.manuscript.reading.latex import LatexReader

        expander = Expander(sources, include)
        reader = LatexReader(expander.expanded(whole))
        prose = reader.prose()
        return Document(sources, prose, reader.builder.formulas, expander.comments, reader.title, warnings)
    from checks.manuscript.reading.markdown import read_markdown, without_code

    whole, title = without_code(with_includes(whole))
    comments = read_markdown(Expander(sources, None).expanded(whole), builder := Builder())
    return Document(sources, builder.prose(), builder.formulas, comments, title, warnings)
