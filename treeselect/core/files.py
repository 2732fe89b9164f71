"""Writing a file whole or not at all."""

import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from treeselect.core.errors import InputError

PathLike = str | os.PathLike[str]

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/self)/fd/\d+")


def is_stream(path: PathLike) -> bool:
    """A device, a pipe or an open descriptor, even one that the shell has pointed at a file."""
    if _DESCRIPTOR.fullmatch(os.fspath(path)):
        return True
    return os.path.exists(path) and not (Path(path).is_file() or Path(path).is_dir())  # noqa: PTH110


def check_destination(path: PathLike) -> None:
    """Refuse now, before any long work, a path at which no file can be made."""
    target = _as_path(path)
    if os.path.isdir(target):  # noqa: PTH112 (Path raises for a name that is too long)
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(target.parent):  # noqa: PTH112
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if not is_stream(path) and not os.access(target.resolve().parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a draft path with the same ending, which becomes `path` if the block succeeds."""
    target = Path(path)
    streams = is_stream(path)  # A stream is added to, and never replaced.
    folder = Path(tempfile.gettempdir()) if streams else target.resolve().parent
    draft = folder / f".draft-{secrets.token_hex(6)}{target.suffix}"
    try:
        draft.touch()
        yield draft
        if streams:
            sys.stdout.flush()
            with draft.open("rb") as source, target.open("ab") as sink:
                shutil.copyfileobj(source, sink)
        else:
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target.resolve())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if draft.exists():
            draft.unlink()


def make_folder(path: PathLike) -> Path:
    try:
        _as_path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from error
    return Path(path)


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, not {path!r}")
    return Path(path)
