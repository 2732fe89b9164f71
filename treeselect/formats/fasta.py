"""Reading FASTA."""

import re
from collections.abc import Iterator
from dataclasses import replace

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.formats.characters import to_alignment
from treeselect.formats.source import Source

_COMMENT = re.compile(r"^[;#].*", re.MULTILINE)
# KX369547.1, but not the "hCoV-19/South" or "EPI1|South" of South Africa
_IDENTIFIER = re.compile(r"\d[^/|]*\|?$")


def read_fasta(source: Source) -> Alignment:
    alignment = to_alignment(_records(source))
    return replace(alignment, names=_without_descriptions(list(alignment.names)))


def _records(source: Source) -> Iterator[tuple[str, str]]:
    name, count = "", 0
    parts: list[str] = []
    for block in source.blocks():
        if ";" in block or "#" in block:
            block = _COMMENT.sub("", block)
        start = 0
        while (mark := block.find(">", start)) >= 0:
            parts.append(block[start:mark])
            if count:
                yield name, "".join(parts)
            start = block.find("\n", mark) + 1 or len(block)
            name, parts, count = block[mark + 1 : start].strip(), [], count + 1
            if not name:
                raise InputError(f"sequence number {count} has no name after its '>'")
        parts.append(block[start:])
    yield name, "".join(parts)


def _without_descriptions(headers: list[str]) -> list[str]:
    """Each header's first word where that is plainly an identifier, and else the whole headers."""
    headers = [header.removesuffix(" <unknown description>") for header in headers]  # Biopython's
    words = [header.split(maxsplit=1)[0] for header in headers]
    cut = [word for word, header in zip(words, headers, strict=True) if word != header]
    if not cut or len(set(words)) < len(words) or not all(map(_IDENTIFIER.search, cut)):
        return headers
    note(f"took the text after a name such as {cut[0]!r} for a description, and left it out")
    return words
