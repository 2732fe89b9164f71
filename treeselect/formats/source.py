"""Opening an input: the one place that deals with pipes, compression and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO

from treeselect.core.errors import InputError, blaming
from treeselect.core.notes import warn

HEAD_SIZE = 2**16
MAX_LAYERS = 3  # of compression, so that a file which unpacks to itself comes to an end
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")  # how "surrogateescape" keeps such bytes
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass
class Source:
    """Uncompressed bytes, which can be read once, and a look at how they begin."""

    head: bytes
    stream: io.BufferedReader

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.head.startswith(mark):
                return encoding
        # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
        even, odd = self.head[:200:2], self.head[1:200:2]
        if odd.count(0) > len(odd) / 2 and 0 not in even:
            return "utf-16-le"
        if even.count(0) > len(even) / 2 and 0 not in odd:
            return "utf-16-be"
        return "utf-8-sig"

    @cached_property
    def start(self) -> str:
        """The text of `head`, from its first visible character."""
        text = self.head.decode(self.encoding, "replace")
        return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").lstrip()

    def lines(self) -> Iterator[str]:
        """Each line without its end, whichever system wrote it."""
        for block in self.blocks():
            yield from block.removesuffix("\n").split("\n")

    def text(self) -> str:
        return "".join(self.blocks())

    def blocks(self) -> Iterator[str]:
        """The text, a few megabytes of whole lines at a time."""
        text: TextIO = io.TextIOWrapper(self.stream, self.encoding, "surrogateescape")
        warned = False
        while block := text.read(2**22) + text.readline():
            if not block.isascii():
                block, num_replaced = _NOT_UTF8.subn(_from_code_page, block)
                if num_replaced and not warned:
                    warned = True
                    warn(
                        "the text is not UTF-8, so it was read as Windows-1252; if names look "
                        "wrong, save it as UTF-8"
                    )
                # Joining files with cat leaves their byte-order marks in the middle.
                block = block.replace("\ufeff", "")
            if "\0" in block:
                raise InputError("the text holds zero bytes, so the file is damaged")
            yield block.removesuffix("\x1a")  # how DOS ended a file

    @contextmanager
    def as_file(self) -> Iterator[str]:
        """The path of a plain copy, for the libraries that read nothing else."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "input")
            with path.open("wb") as copy:
                shutil.copyfileobj(self.stream, copy)
            yield str(path)


@contextmanager
def opened(source: Any) -> Iterator[Source]:
    """Open a path, "-" or an open file. An InputError in the block gains the file's name."""
    with blaming(source), ExitStack() as stack:
        try:
            found = _look_ahead(_byte_stream(source, stack))
            for _ in range(MAX_LAYERS):
                if unpacked := _decompressor(found):
                    found = _look_ahead(unpacked)
            if not found.start and len(found.head) < HEAD_SIZE:
                raise InputError("the file is empty")
            yield found
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
            raise InputError(f"the compressed data are damaged or cut short ({error})") from error
        except UnicodeError as error:
            raise InputError(f"the text cannot be decoded ({error})") from error
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from error


def place(text: str, offset: int) -> str:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return f"line {line}, column {column}"


def _byte_stream(source: Any, stack: ExitStack) -> Any:
    if isinstance(source, str | os.PathLike) and str(source) == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        if "\0" in str(source):
            raise InputError("a path cannot hold a zero byte")
        return stack.enter_context(Path(source).open("rb"))
    if not hasattr(source, "read"):
        raise InputError('expected a path, an open file or "-" for standard input')
    if getattr(source, "closed", False):
        raise InputError("the file is closed")
    if isinstance(source.read(0), str):
        return io.BytesIO(source.read().encode(errors="surrogateescape"))
    return source


def _look_ahead(stream: Any) -> Source:
    head = b""
    while len(head) < HEAD_SIZE and (more := stream.read(HEAD_SIZE - len(head))):
        head += more
    return Source(head, io.BufferedReader(_Rewound(head, stream), HEAD_SIZE))


class _Rewound(io.RawIOBase):
    """A stream with what was read from it put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self.head, self.rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.head.read(len(buffer)) or self.rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _decompressor(source: Source) -> Any:
    if source.head.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=source.stream)
    if source.head.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(source.stream)
    if source.head.startswith(b"BZh") and source.head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return bz2.BZ2File(source.stream)
    if source.head.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):  # The second is pzstd.
        return _Zstandard(source.stream)
    return None


class _Zstandard:
    """Frame after frame. The library's own reader takes a file cut short for a whole one."""

    def __init__(self, stream: io.BufferedReader) -> None:
        self.stream, self.ready = stream, io.BytesIO()
        self.frame: Any = None

    def read(self, size: int) -> bytes:
        import zstandard

        while not (data := self.ready.read(size)):
            between_frames = self.frame is None or self.frame.eof
            left_over = self.frame.unused_data if self.frame and between_frames else b""
            packed = left_over or self.stream.read(2**13)
            if not packed:
                if between_frames:
                    break
                raise EOFError("the last frame has no end")
            if between_frames:
                self.frame = zstandard.ZstdDecompressor(max_window_size=2**31).decompressobj()
            try:
                self.ready = io.BytesIO(self.frame.decompress(packed))
            except zstandard.ZstdError as error:
                raise EOFError(error) from error
        return data


def _from_code_page(match: re.Match[str]) -> str:
    return match[0].encode(errors="surrogateescape").decode("cp1252", "replace")
