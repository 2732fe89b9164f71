"""Reading NEXUS: its trees, or failing those its matrix of characters."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.formats.characters import ALPHABETS, NUCLEOTIDES, to_alignment
from treeselect.formats.imported import ImportedTree, choose_tree
from treeselect.formats.newick import COMMENT, QUOTED, parse_newick, statements, unquote
from treeselect.formats.source import place

_KEYWORD = re.compile(r"\w*")
_WORD = re.compile(rf"{COMMENT}|((?:{QUOTED})|[^\s,\[]+)")
_SETTING = re.compile(rf"{COMMENT}|(\w+)(?:\s*=\s*((?:{QUOTED})|[^\s\[]+))?")
_TREE_NAME = re.compile(rf"(?:[^='\[]++|{QUOTED}|{COMMENT}|')*+=")
_ROW = re.compile(rf"\s*((?:{QUOTED})|\S+)(.*)")
_COMMENT_OUTSIDE_NAME = re.compile(rf"(?<!\S)({QUOTED})|{COMMENT}")
_SEVERAL_STATES = re.compile(r"\{[^{}]*\}|\([^()]*\)")


class _Tree(NamedTuple):
    start: int
    stop: int
    translation: dict[str, str]
    is_unrooted: bool


class _Matrix(NamedTuple):
    start: int
    stop: int
    settings: dict[str, str]


@dataclass
class _Contents:
    taxa: list[str] = field(default_factory=list)
    trees: list[_Tree] = field(default_factory=list)
    matrices: list[_Matrix] = field(default_factory=list)


def read_nexus(text: str, tree_index: int | None, unit_lengths: bool) -> Alignment | ImportedTree:
    contents = _scan(text)
    has_lengths = any(text.find(":", tree.start, tree.stop) >= 0 for tree in contents.trees)
    if contents.matrices and not (contents.trees and (has_lengths or unit_lengths)):
        if contents.trees:
            note("read the sequences, because the file's trees have no branch lengths")
        if len(contents.matrices) > 1:
            raise InputError(
                f"there are {len(contents.matrices)} matrices; keep or join them as one"
            )
        return _read_matrix(text, contents.matrices[0])
    if not contents.trees:
        raise InputError("this NEXUS file has neither a tree nor a matrix of characters")
    if contents.matrices:
        note("read the file's tree, and not its sequences")
    chosen = contents.trees[choose_tree(len(contents.trees), tree_index)]
    return _read_tree(text, chosen, contents.taxa)


def _scan(text: str) -> _Contents:
    """Find the commands that matter. Trees and matrices are parsed only when wanted."""
    contents, block = _Contents(), ""
    translation: dict[str, str] = {}
    settings: dict[str, str] = {}
    for statement in statements(text, len(text) - len(text.lstrip()) + len("#NEXUS")):
        keyword = _KEYWORD.match(text, statement.start(1))
        assert keyword  # It may be empty.
        start, stop = keyword.end(), statement.end(1)
        match keyword[0].lower():
            case "begin":
                block, translation = "".join(_words(text[start:stop])).lower(), {}
                settings = {"ntax": str(len(contents.taxa) or "")}
            case "taxlabels":
                contents.taxa = _words(text[start:stop])
            case "translate":
                words = _words(text[start:stop])
                if len(words) % 2:
                    raise InputError(f"{place(text, start)}: TRANSLATE needs a name for each key")
                translation = dict(zip(words[::2], words[1::2], strict=True))
            case "tree" | "utree" as command if block == "trees":
                name = _TREE_NAME.match(text, start, stop)
                if not name:
                    raise InputError(f"{place(text, start)}: expected TREE name = (...);")
                tree = _Tree(name.end(), statement.end(), translation, command == "utree")
                contents.trees.append(tree)
            case "dimensions" | "format":
                found = _SETTING.findall(text, start, stop)
                settings |= {key.lower(): unquote(value) for key, value in found}
            case "matrix" if block in ("data", "characters"):
                contents.matrices.append(_Matrix(start, stop, settings))
    return contents


def _words(text: str) -> list[str]:
    return [unquote(word) for word in _WORD.findall(text) if word]


def _read_tree(text: str, found: _Tree, taxa: list[str]) -> ImportedTree:
    tree = parse_newick(text, found.start, found.stop)
    if found.is_unrooted:
        tree.rooted = False
    # A tip is a key of TRANSLATE, a taxon's name, or a taxon's number, in that order.
    names = {str(number): name for number, name in enumerate(taxa, 1)}
    names |= {name: name for name in taxa} | found.translation
    for tip in tree.is_tip.nonzero()[0].tolist():
        label = tree.label[tip]
        if found.translation and label.isdigit() and label not in names:
            raise InputError(f"the tree has a tip {label}, which TRANSLATE does not name")
        tree.label[tip] = names.get(label, label)
    return tree


def _read_matrix(text: str, matrix: _Matrix) -> Alignment:
    settings, where = matrix.settings, place(text, matrix.start)
    kind = settings.get("datatype", "").lower()
    if kind == "continuous" or kind.startswith("mixed") or _is_on(settings, "transpose"):
        raise InputError(f"{where}: a continuous, mixed or transposed matrix cannot be read")
    if not re.fullmatch(r"[0-9]{1,12}", settings.get("nchar", "")):
        raise InputError(f"{where}: the matrix needs DIMENSIONS with NCHAR before it")
    length = int(settings["nchar"])
    body = text[matrix.start : matrix.stop]
    if "[" in body:
        body = _COMMENT_OUTSIDE_NAME.sub(lambda match: match[1] or "", body)
    lines = [line for line in body.split("\n") if line.strip()]
    records = list((_interleaved if _is_on(settings, "interleave") else _sequential)(lines, length))
    for name, sequence in records:
        if len(sequence) != length:
            raise InputError(f"{where}: NCHAR is {length:,}, but {name!r} has {len(sequence):,}")
    if settings["ntax"].lstrip("0") not in ("", str(len(records))):
        raise InputError(f"{where}: NTAX is {settings['ntax']}, but there are {len(records):,}")

    roles = {"missing": "?", "gap": "-", "matchchar": "."}
    symbols = {settings.get(key, "")[:1]: role for key, role in roles.items()}
    table = {ord(c): role for symbol, role in symbols.items() for c in symbol + symbol.swapcase()}
    records = [(name, sequence.translate(table)) for name, sequence in records]
    if kind == "nucleotide" or set(NUCLEOTIDES) == set(settings.get("symbols", "").upper()) - {" "}:
        kind = "dna"
    return to_alignment(records, ALPHABETS.get(kind), dots_match="matchchar" in settings)


def _is_on(settings: dict[str, str], key: str) -> bool:
    return settings.get(key, "no").lower() != "no"


def _interleaved(lines: list[str], length: int) -> Iterator[tuple[str, str]]:
    parts: dict[str, list[str]] = {}
    for name, characters in map(_row, lines):
        parts.setdefault(name, []).append(characters)
    return ((name, "".join(pieces)) for name, pieces in parts.items())


def _sequential(lines: list[str], length: int) -> Iterator[tuple[str, str]]:
    rest = iter(lines)
    for name, characters in map(_row, rest):
        pieces, found = [characters], len(characters)
        while found < length and (line := next(rest, None)):
            pieces.append(_characters(line))
            found += len(pieces[-1])
        # A row that overshoots has swallowed the next one's name, so was itself too short.
        yield name, "".join(pieces[:-1] if found > length and len(pieces) > 1 else pieces)


def _row(line: str) -> tuple[str, str]:
    row = _ROW.match(line)
    assert row  # The line is not blank.
    return unquote(row[1]), _characters(row[2])


def _characters(text: str) -> str:
    if "{" in text or "(" in text:
        text = _SEVERAL_STATES.sub("?", text)
    return "".join(text.split())
