import bz2
import gzip
import io
import lzma
import os
import sys

import pytest
import zstandard

from treeselect import formats
from treeselect.core.errors import InputError
from treeselect.core.notes import TreeselectWarning

FASTA = ">São\nACGT\nAC\n>b\nACGA\nAC\n"
EXPECTED = {"São": "T", "b": "A"}
COMPRESSORS = [gzip.compress, lzma.compress, bz2.compress, zstandard.compress]


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compressed_files_joined_with_cat(read, spelled, compress):
    data = FASTA.encode()
    assert spelled(read(compress(data[:9]) + compress(data[9:]))) == EXPECTED


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_compressed_file_cut_short_is_refused(read, compress):
    with pytest.raises(InputError, match="cut short"):
        read(compress(FASTA.encode())[:-3])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \n\n"])
def test_encodings_and_line_ends_change_nothing(read, spelled, encoding, line_end):
    assert spelled(read(("\n" + FASTA).replace("\n", line_end).encode(encoding))) == EXPECTED


def test_a_byte_of_a_code_page_is_reported_and_spoils_no_other_name(read):
    with pytest.warns(TreeselectWarning, match="Windows-1252"):
        assert read(FASTA.encode() + ">é\nACGTAC".encode("cp1252")).names == ["São", "b", "é"]


def test_every_kind_of_source(tmp_path, monkeypatch, spelled):
    path = tmp_path / "wrong_ending.nwk"
    path.write_bytes(FASTA.encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(FASTA.encode()))))
    out, into = os.pipe()
    os.write(into, FASTA.encode())
    os.close(into)
    with os.fdopen(out, "rb", buffering=0) as pipe:
        for source in (path, str(path), "-", io.StringIO(FASTA), pipe):
            assert spelled(formats.read(source)) == EXPECTED
        assert not pipe.closed


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"Dear colleague,\nhere are the data", "not recognised"),
        (b"@read1\nACGT\n+\nIIII\n", "FASTQ"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"PK\x03\x04[Content_Types].xml", "workbook"),
        (b">a\nAC\0\0", "damaged"),
        (b"\x89KAS\r\n\x1a\n", "tskit cannot load"),
    ],
)
def test_errors_begin_with_the_name_of_the_file(tmp_path, contents, cause):
    path = tmp_path / "input"
    path.write_bytes(contents)
    with pytest.raises(InputError, match=cause) as error:
        formats.read(path)
    assert str(error.value).startswith(f"{path}: ")


def test_what_is_not_a_file(tmp_path):
    for source in (tmp_path, tmp_path / "absent", 3, None, "a" * 5000):
        with pytest.raises(InputError):
            formats.read(source)
