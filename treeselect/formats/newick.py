"""Reading Newick: one regular expression for a node, and no recursion, as trees may be combs."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, repeat

import numpy as np

from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.formats.dates import parse_date
from treeselect.formats.imported import ImportedTree, choose_tree
from treeselect.formats.source import place

COMMENT = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
# Biopython wrote an apostrophe as \' where the standard doubles it.
QUOTED = r"""'(?:[^'\\\n]++|''|\\'(?![\s:,;)\[']|\Z)|\\)*+'|"(?:[^"\n]++|"")*+\""""
_BLANK = rf"\s*+(?:{COMMENT}\s*+)*+"
_NUMBER = r"[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+"
_PLAIN = r"""(?:[^(),:;\[\]\n'"][^(),:;\[\]\n]*+)?+"""
# Every part is optional, so each match begins where the last one ended.
_NODE = re.compile(
    rf"""([\s(]*+(?:{COMMENT}[\s(]*+)*+)           # the brackets that open before it
    (?:({QUOTED})|({_PLAIN})) ({_BLANK})           # its label
    (?: : ({_BLANK}) ({_NUMBER})?+ ({_BLANK}) )?+  # its branch length
    ([,);]|\Z)?                                    # what ends it, which only a fault lacks
    """,
    re.VERBOSE,
)
# A quotation mark within a word, as in d'Ivoire, opens nothing.
_STATEMENT = re.compile(
    rf"""{_BLANK}((?:[^;'"\[]++|(?<![^\s(),=\]])(?:{QUOTED})|{COMMENT}|['"])*+)(;|\Z|\[)"""
)
_ORDINARY = bytes(set(range(33, 127)) - set(b"(),:;[]'\""))
_BARE_PUNCTUATION = re.compile(rb"(?:\(*+:[,)])++:?;")
_BRACKET_AFTER_LABEL = re.compile(rb"\((?<=[^(,]\()")
_COMMENT = re.compile(COMMENT)
_DATE = re.compile(r"""[&,:](?:num_?)?date=["']?([^,:"'\]]+)""", re.IGNORECASE)
_ROOTING = re.compile(r"\[&([RU])\]", re.IGNORECASE)


def read_newick(text: str, tree_index: int | None) -> ImportedTree:
    if bare := bare_tree(text.strip()):
        choose_tree(1, tree_index)
        return bare
    start = len(text) - len(text.lstrip("0123456789 \t\n"))  # PHYLIP and PAML put counts first.
    trees = [found for found in statements(text, start) if found.start(1) < found.end(1)]
    if strays := [tree.start(1) for tree in trees if text[tree.start(1)] != "("]:
        at = strays[0]
        raise InputError(f"{place(text, at)}: expected a tree, but found {text[at : at + 20]!r}")
    chosen = trees[choose_tree(len(trees), tree_index)]
    return parse_newick(text, chosen.start(), chosen.end())


def statements(text: str, start: int = 0) -> Iterator[re.Match[str]]:
    """The parts between semicolons. Group 1 leaves out the comments that lead up to each."""
    for statement in _STATEMENT.finditer(text, start):
        if statement[2] == "[":
            raise InputError(f"{place(text, statement.start(2))}: this comment is never closed")
        yield statement


def parse_newick(text: str, start: int, stop: int) -> ImportedTree:
    """The tree in `text[start:stop]`. Places in messages are those of the whole text."""
    # Splitting gives all the groups of all the nodes in one list, far faster than a loop would.
    pieces, step = _NODE.split(text[start:stop]), _NODE.groups + 1
    ends = pieces[step - 1 :: step]
    count = min(ends.index(end) for end in set(ends) - {",", ")"}) + 1
    before, quoted, plain, after_label, after_colon, lengths, after_length, ends = (
        pieces[group : count * step : step] for group in range(1, step)
    )
    del pieces
    has_comments = "[" in "".join(before)  # A node with no label has its comment here too.
    brackets = [_COMMENT.sub("", x) for x in before] if has_comments else before
    opens = np.fromiter(map(str.count, brackets, repeat("(")), np.int32, count)
    closes = np.frombuffer("".join(ends[:-1]).encode() + b";", np.uint8) == ord(")")
    depth = np.cumsum(opens - closes) + closes
    if fault := _first_fault(opens, closes, depth, ends[-1]):
        node, group, message = fault
        match = next(islice(_NODE.finditer(text, start, stop), node, None))
        at = match.start(group) if group else match.end()
        raise InputError(f"{place(text, at)}: {message.format(text[at : at + 20])}")
    if not ends[-1]:
        note("the tree does not end with ';'")
    return ImportedTree(
        parent=_parents(closes, depth),
        length=np.fromiter(map(float, [length or "nan" for length in lengths]), float, count),
        label=[unquote(x) if x else y.rstrip() for x, y in zip(quoted, plain, strict=True)],
        date=_dates(before if has_comments else [], after_label, after_colon, after_length),
        rooted=_rooting(before[0]),
    )


def bare_tree(text: str) -> ImportedTree | None:
    """What `parse_newick` gives, but faster, if the text is one sound tree of nothing but
    ASCII labels and a length on every branch. Most large trees are.
    """
    raw = text.encode()
    marks = raw.translate(None, _ORDINARY)
    if not (text.endswith(";") and _BARE_PUNCTUATION.fullmatch(marks)):
        return None
    words = text[:-1].replace("(", "").replace(")", ",").replace(":", ",").split(",")
    labels, lengths = words[::2], words[1::2]
    symbols = np.frombuffer(marks.replace(b":", b""), np.uint8)
    ends = np.flatnonzero(symbols != ord("("))
    opens, closes = np.diff(ends, prepend=-1) - 1, symbols[ends] == ord(")")
    depth = np.cumsum(opens - closes) + closes
    if (
        _BRACKET_AFTER_LABEL.search(raw)
        or "".join(lengths).encode().translate(None, b"0123456789+-.eE")  # float takes nan and 1_0
        or _first_fault(opens, closes, depth, ";")
    ):
        return None
    length = np.full(len(labels), np.nan)  # The root may have none.
    with suppress(ValueError):
        length[: len(lengths)] = np.fromiter(map(float, lengths), float, len(lengths))
        return ImportedTree(_parents(closes, depth), length, labels)
    return None


def _first_fault(
    opens: np.ndarray, closes: np.ndarray, depth: np.ndarray, last_end: str | None
) -> tuple[int, int, str] | None:
    """The node at fault, the group of `_NODE` to point at (0 for just after it), and the cause."""
    last, faults = len(depth) - 1, []
    if (touching := closes[:-1] & (opens[1:] > 0)).any():
        faults.append((int(touching.argmax()) + 1, 1, "a comma is missing before {!r}"))
    if (outside := depth[:-1] < 1).any():
        faults.append((int(outside.argmax()), _NODE.groups, "{!r} is outside all brackets"))
    if last_end is None:
        faults.append((last, 0, "expected a name, a branch length or one of ,); but found {!r}"))
    elif depth[last] > 0:
        faults.append((last, 0, f"{depth[last]:,} bracket(s) are still open; is it cut short?"))
    return min(faults, key=lambda fault: fault[0], default=None)


def _parents(closes: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Among nodes of one depth, each run of siblings ends at a ')', and their parent follows."""
    nodes = np.argsort(depth, kind="stable")[1:]  # without the root
    last_siblings = np.flatnonzero(closes[nodes])
    parent = np.full(len(depth), -1, dtype=np.int32)
    parent[nodes] = np.repeat(nodes[last_siblings] + 1, np.diff(last_siblings, prepend=-1))
    return parent


def unquote(word: str) -> str:
    quote = word[:1]
    if len(word) < 2 or quote not in "'\"" or word[-1] != quote:
        return word
    inside = word[1:-1]
    if "'" in inside.replace("''", "") and quote == "'":
        return inside.replace("\\'", "'")
    return inside.replace(quote * 2, quote)


def _rooting(before: str) -> bool | None:
    mark = _ROOTING.search(before)
    return mark[1].upper() == "R" if mark else None


def _dates(*comments: list[str]) -> dict[int, float]:
    """The dates that TreeTime, LSD and Auspice put in each node's comments."""
    dates = {}
    for column in filter(any, comments):
        for node, comment in enumerate(column):
            if comment and (found := _DATE.search(comment)):
                with suppress(InputError):  # A comment may hold anything.
                    year = found[1] + "." if found[1].isdigit() else found[1]  # 2016 is 2016.0
                    dates[node] = sum(parse_date(year)) / 2
    return dates
