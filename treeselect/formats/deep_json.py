"""Reading JSON of any depth, with errors that name their place."""

import json
import re
from typing import Any

from treeselect.core.errors import InputError
from treeselect.formats.source import place

_TOKEN = re.compile(r'\s*+("(?:[^"\\]++|\\.)*+"|[-+.\w]++|\S|\Z)')
_CLOSING = {"{": "}", "[": "]"}


def load_json(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except RecursionError:
            return _load_deep_json(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{place(text, error.pos)}: not valid JSON ({error.msg})") from error
    except ValueError as error:
        raise InputError(f"not valid JSON ({error})") from error


def _load_deep_json(text: str) -> Any:
    """Python's parser recurses, and so gives up on a tree some hundreds of nodes deep."""
    stack: list[tuple[str, list[Any]]] = [("", [])]  # the closing bracket, and the items so far
    for match in _TOKEN.finditer(text):
        token, (closing, items) = match[1], stack[-1]
        if token in _CLOSING:
            stack.append((_CLOSING[token], []))
        elif token == closing == "" and len(items) == 1:
            break
        elif token == closing == "]":
            stack[-2][1].append(stack.pop()[1])
        elif token == closing == "}" and _are_pairs(items):
            stack.pop()
            stack[-1][1].append(dict(zip(items[::2], items[1::2], strict=True)))
        elif token not in (",", ":"):
            try:
                items.append(json.loads(token))
            except json.JSONDecodeError as error:
                raise json.JSONDecodeError(error.msg, text, match.start(1)) from error
    return stack[0][1][0]


def _are_pairs(items: list[Any]) -> bool:
    return len(items) % 2 == 0 and all(isinstance(key, str) for key in items[::2])
