"""What an output's ending asks for: its format and its compression."""

import bz2
import io
import lzma
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from treeselect.core.errors import InputError
from treeselect.core.files import PathLike, check_destination, is_stream, replacing

_ENDINGS = {
    "tsv": (".tsv", ".txt"),
    "csv": (".csv",),
    "json": (".json",),
    "trees": (".trees", ".ts"),
    "tszip": (".tsz",),
    "newick": (".nwk", ".newick", ".tree", ".tre", ".treefile"),
    "nexus": (".nex", ".nexus", ".nxs"),
    "fasta": (".fasta", ".fa", ".fas", ".fna", ".faa"),
    "vcf": (".vcf",),
}
_KINDS = {
    "table": ("tsv", "csv"),
    "ranking": ("tsv", "csv", "json", "trees", "tszip"),
    "data": ("trees", "tszip", "newick", "nexus", "fasta", "vcf"),
}
_COMPRESSIONS = (".gz", ".bgz", ".xz", ".bz2", ".zst")


def check_output(path: PathLike, kind: str) -> str:
    """The format that `path` asks for, so that a command can refuse it before any long work.

    `kind` is "table" (tsv, csv), "ranking" (those, json, trees, tszip) or "data" (trees, tszip,
    newick, nexus, fasta, vcf). A table for "-", a device or a pipe is TSV.
    """
    if str(path) == "-" and "tsv" in _KINDS[kind]:
        return "tsv"
    check_destination(path)
    target = Path(path)
    name = target.stem if target.suffix.lower() in _COMPRESSIONS else target.name
    for found in _KINDS[kind]:
        if name.lower().endswith(_ENDINGS[found]):
            return found
    if is_stream(path) and "tsv" in _KINDS[kind]:
        return "tsv"
    known = ", ".join(_ENDINGS[found][0] for found in _KINDS[kind])
    raise InputError(f"cannot tell the format of {path} from its ending; use one of {known}")


@contextmanager
def writing(path: PathLike) -> Iterator[Any]:
    """A binary file, compressed as its ending says, that appears whole or not at all."""
    with replacing(path) as draft, _open_for(draft) as file:
        yield file


def _open_for(path: Path) -> Any:
    match path.suffix.lower():
        case ".gz" | ".bgz":
            return io.BufferedWriter(_BlockGzip(path), _BlockGzip.BLOCK)
        case ".xz":
            return lzma.open(path, "wb")
        case ".bz2":
            return bz2.open(path, "wb")
        case ".zst":
            import zstandard

            return zstandard.open(path, "wb")
    return path.open("wb")


class _BlockGzip(io.FileIO):
    """gzip in the small blocks of bgzip, which every gzip reader reads and bcftools can index."""

    BLOCK = 0xFF00
    HEADER = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w")

    def write(self, data: Any) -> int:
        block = bytes(data[: self.BLOCK])
        packed = zlib.compress(block, wbits=-15)
        size = struct.pack("<H", len(packed) + 25)
        rest = self.HEADER + size + packed + struct.pack("<II", zlib.crc32(block), len(block))
        while rest:
            rest = rest[super().write(rest) :]
        return len(block)

    def close(self) -> None:
        try:
            if not self.closed:
                self.write(b"")  # An empty block marks the end.
        finally:
            super().close()
