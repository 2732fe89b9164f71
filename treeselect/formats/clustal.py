"""Reading Clustal, and Stockholm, which has the same blocks of names and characters."""

import re
from collections import defaultdict

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.formats.characters import to_alignment
from treeselect.formats.source import Source

HEADER = re.compile(
    r"CLUSTAL|# STOCKHOLM|.* (multiple sequence alignment|ClustalW format)", re.IGNORECASE
)


def read_clustal(source: Source) -> Alignment:
    lines = ((number, line) for number, line in enumerate(source.lines(), 1) if line.strip())
    is_stockholm = next(lines)[1].lstrip().startswith("#")
    parts: defaultdict[str, list[str]] = defaultdict(list)
    for number, line in lines:
        if line.startswith(("# STOCKHOLM", "CLUSTAL ")):
            raise InputError(f"line {number}: a second alignment begins; keep only one")
        if not line.strip(" \t*:.") or (is_stockholm and line.startswith(("#", "//"))):
            continue  # marks of conservation, or annotation
        name, *words = line.split()
        if len(words) > 1 and words[-1].isdigit():
            words.pop()  # the running count of residues
        if len(words) != 1:
            raise InputError(f"line {number}: expected a name and then its characters")
        parts[name] += words
    if len(set(map(len, parts.values()))) > 1:
        fewest, *_, most = sorted(parts, key=lambda name: len(parts[name]))
        raise InputError(
            f"{most!r} has {len(parts[most])} lines and {fewest!r} has {len(parts[fewest])}: "
            "there are duplicate names, or the file is cut short"
        )
    return to_alignment((name, "".join(pieces)) for name, pieces in parts.items())
