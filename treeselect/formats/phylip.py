"""Reading PHYLIP. The file does not say which of four layouts it has, so each is tried."""

import re
from collections.abc import Callable
from itertools import cycle

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.formats.characters import to_alignment
from treeselect.formats.source import Source

HEADER = re.compile(r"[ \t]*([1-9]\d{0,11})[ \t]+([1-9]\d{0,11})[ \tA-Za-z]*$", re.MULTILINE)

Record = tuple[str, str]
SplitName = Callable[[str], Record]


def read_phylip(source: Source) -> Alignment:
    first, *lines = (line for line in source.lines() if line.strip())
    header = HEADER.match(first.strip())
    if not header:
        raise InputError("the first line must give the numbers of sequences and of characters")
    count, length = int(header[1]), int(header[2])
    attempts = [
        layout(lines, split_name, count, length)
        for split_name in (_relaxed, _strict)
        for layout in ((_interleaved, _sequential) if len(lines) > count else (_interleaved,))
    ]
    fitting = [
        records for records in attempts if _num_fitting(records, length) == count == len(records)
    ]
    if fitting:
        return to_alignment(_most_likely(fitting), dots_match=True)
    if any(line.split() == first.split() for line in lines):
        raise InputError("there are several alignments, as from a bootstrap; keep only one")
    closest = max(attempts, key=lambda records: _num_fitting(records, length))
    misfits = [f"{name!r} has {len(row):,}" for name, row in closest if len(row) != length]
    raise InputError(
        f"the first line promises {count:,} sequences of {length:,} characters, but "
        + (misfits[0] if misfits else f"there are {len(closest):,}")
    )


def _relaxed(line: str) -> Record:
    name, *rest = line.split(maxsplit=1)
    return name, "".join(rest)


def _strict(line: str) -> Record:
    return line[:10].strip(), line[10:]


def _interleaved(lines: list[str], split_name: SplitName, count: int, length: int) -> list[Record]:
    rows = [(name, [rest]) for name, rest in map(split_name, lines[:count])]
    for (name, parts), line in zip(cycle(rows), lines[count:]):
        again, rest = split_name(line)  # Some programs repeat the names in each block.
        parts.append(rest if again == name else line)
    return [(name, "".join("".join(parts).split())) for name, parts in rows]


def _sequential(lines: list[str], split_name: SplitName, count: int, length: int) -> list[Record]:
    rows: list[tuple[str, list[str]]] = []
    found = length
    for line in lines:
        if found >= length:
            name, line = split_name(line)
            rows.append((name, []))
            found = 0
        rows[-1][1].append("".join(line.split()))
        found += len(rows[-1][1][-1])
    return [(name, "".join(parts)) for name, parts in rows]


def _num_fitting(records: list[Record], length: int) -> int:
    return sum(len(sequence) == length for _, sequence in records)


def _most_likely(fitting: list[list[Record]]) -> list[Record]:
    """A wrong layout that fits by chance has names among its characters, and so more kinds."""
    if all(records == fitting[0] for records in fitting):
        return fitting[0]
    kinds = [len(set().union(*(sequence for _, sequence in records))) for records in fitting]
    best, *equal = (records for records, n in zip(fitting, kinds, strict=True) if n == min(kinds))
    if any(records != best for records in equal):
        raise InputError("cannot tell whether this PHYLIP is interleaved; write it as FASTA")
    return best
