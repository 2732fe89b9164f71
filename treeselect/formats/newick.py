"""Reading Newick: one regular expression a node and no recursion, since trees may be combs."""

import math
import re
from collections.abc import Iterator

from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.formats.dates import parse_date
from treeselect.formats.imported import ImportedTree, choose_tree
from treeselect.formats.source import place

COMMENT = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
# Biopython wrote an apostrophe as \' where the standard doubles it.
QUOTED = r"""'(?:[^'\\\n]++|''|\\'(?!\s*[:,;)\[]|')|\\)*+'|"(?:[^"\n]++|"")*+\""""
_BLANK = rf"\s*+(?:{COMMENT}\s*+)*+"
_NODE = re.compile(
    rf"""([\s(]*+(?:{COMMENT}[\s(]*+)*+)
    (?:((?:{QUOTED}))|([^(),:;\[\]\n]*+))
    ({_BLANK})
    (?::({_BLANK})([-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+)?+({_BLANK}))?+
    ([,);]|\Z)?""",
    re.VERBOSE,
)
# A quotation mark within a word, as in d'Ivoire, opens nothing.
_STATEMENT = re.compile(
    rf"""{_BLANK}((?:[^;'"\[]++|(?<![^\s(),=\]])(?:{QUOTED})|{COMMENT}|['"])*+)(;|\Z|\[)"""
)
_COMMENT = re.compile(COMMENT)
_DATE = re.compile(r"""[&,:](?:num_?)?date=["']?([^,:"'\]]+)""", re.IGNORECASE)
_ROOTING = re.compile(r"\[&([RU])\]", re.IGNORECASE)


def read_newick(text: str, tree_index: int | None) -> ImportedTree:
    trees = [statement for statement in statements(text) if statement.start(1) < statement.end(1)]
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
    tree = ImportedTree(rooted=_rooting(text, start))
    parent, lengths, labels = tree.parent, tree.length, tree.label
    waiting: list[int] = []  # nodes whose parent is still open
    marks: list[int] = []  # for each open bracket, where its children begin in `waiting`
    previous = ","
    for node, match in enumerate(_NODE.finditer(text, start, stop)):
        before, quoted, plain, after_label, after_colon, length, after_length, end = match.groups()
        if end is None:
            raise _unexpected(text, match.end())
        if before:
            opened = (_COMMENT.sub("", before) if "[" in before else before).count("(")
            if opened and previous == ")":
                raise _unexpected(text, text.index("(", match.start()))
            marks += [len(waiting)] * opened
        if previous == ")":
            first = marks.pop()
            for child in waiting[first:]:
                parent[child] = node
            del waiting[first:]
        waiting.append(node)
        parent.append(-1)
        lengths.append(float(length) if length else math.nan)
        labels.append(unquote(quoted) if quoted else plain.rstrip())
        if before or after_label or after_colon or after_length:
            _add_date(tree, node, match[0])
        if end not in (",", ")"):
            break
        if not marks:
            raise InputError(f"{place(text, match.end() - 1)}: {end!r} is outside all brackets")
        previous = end
    if marks:
        raise InputError(
            f"{place(text, match.end())}: the tree ends with {len(marks):,} bracket(s) still "
            "open; the file may be cut short"
        )
    if not end:
        note("the tree does not end with ';'")
    return tree


def unquote(word: str) -> str:
    quote = word[:1]
    if len(word) < 2 or quote not in "'\"" or word[-1] != quote:
        return word
    inside = word[1:-1]
    if "'" in inside.replace("''", "") and quote == "'":
        return inside.replace("\\'", "'")
    return inside.replace(quote * 2, quote)


def _rooting(text: str, start: int) -> bool | None:
    mark = _ROOTING.search(text, start, max(text.find("(", start), start))
    return mark[1].upper() == "R" if mark else None


def _add_date(tree: ImportedTree, node: int, written: str) -> None:
    if "[" in written and (found := _DATE.search(written, written.index("["))):
        try:
            tree.date[node] = (
                sum(parse_date(found[1])) / 2 if "-" in found[1][1:] else float(found[1])
            )
        except ValueError:  # A comment may hold anything.
            return
        if not math.isfinite(tree.date[node]):
            del tree.date[node]


def _unexpected(text: str, offset: int) -> InputError:
    return InputError(
        f"{place(text, offset)}: expected ',', ')' or ';' after a name or a branch length, "
        f"but found {text[offset : offset + 20]!r}"
    )
