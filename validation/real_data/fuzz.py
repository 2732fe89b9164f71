"""Fuzz the parsers: any input must end in a result or an InputError, and soon.

Small valid files of each format are damaged at random. What still reads is written out again in
each format, which must not crash either.

    python -m validation.real_data.fuzz [--quick]
"""

import contextlib
import gzip
import io
import random
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

from treeselect import formats
from treeselect.core.errors import InputError
from treeselect.core.notes import silenced
from validation import checks

MAX_SECONDS = 3  # for one input of at most a few hundred kilobytes

_VCF = "##fileformat=VCFv4.2\n##contig=<ID=x,length=40>\n#CHROM POS ID REF ALT Q F I FORMAT a b\n"
EXAMPLES = {
    "newick": "[&R] (('a ''x':1e-3,b[&date=2016.5]:0.2)95:0.5[c],\n(c:1,d:-0.01)N1:0.25):0;\n",
    "fasta": ">a1 first\nACGTN\nAC\n>b\nAC-TTAC\n\n>c\nacgtrag\n",
    "phylip": " 3 8\nalpha     ACGT\nbeta gammaAC.T\nc         AC-A\n\nAAAA\nAAAT\nAA?T\n",
    "clustal": "CLUSTAL W\n\na ACGT 4\nb AC-T 3\n  ** *\n\na AA\nb AT\n",
    "nexus tree": (
        "#NEXUS\nbegin taxa; dimensions ntax=3; taxlabels a 'b c' d; end;\nbegin trees;\n"
        "translate 1 a, 2 'b c', 3 d;\ntree t [&p=1] = [&U] ((1[&h={1,2}]:1,2:1):1,3:2);\nend;\n"
    ),
    "nexus matrix": (
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=4;\nformat datatype=dna missing=? gap=- "
        "matchchar=. interleave=yes;\nmatrix\na AC [x]\n'b c' .{AG}\n\na GT\n'b c' -A\n;\nend;\n"
    ),
    "vcf": (
        _VCF + "x 3 . A C,* . PASS . GT:DP 0/0:3 1|1:4\nx 3 . AG TT,A . . . GT ./. 1\n"
        "x 7 . ACC A,ACCC . . . GT:FT 1:PASS 2:q\ny 9 . G -,T . . . AB N T\n"
    ).replace(" ", "\t"),
    "auspice": (
        '{"tree":{"name":"r","node_attrs":{"div":0,"num_date":{"value":2010.5}},"children":['
        '{"name":"a","node_attrs":{"div":1,"num_date":{"value":2012}}},'
        '{"name":"b","node_attrs":{"div":2.5,"num_date":{"value":2011.25}}}]}}'
    ),
    "cells": 'cell,m1,"m 2",m3\na,0,1,NA\nb,1,1,2\nc,0,3,0\n',
    "loci": ",chr,pos,a,b\n1,x,5,0/1,0\n2,y,7,./.,1\n",
    "scite": "0 1 3 0\n1 1 2 0\n0 0 1 1\n",
    "metadata": (
        "strain\tdate\tplace\na\t2016-XX-XX\tx\nb\t27/03/2016\ty\nc\t2016.25\t\n"
        "d\t[2016.1:2016.9]\tz\ne\t3 Mar 2016\tz\nf\t2016-01-02T10:00:00Z\tz\n"
    ),
    "date list": "2\na 2016.5\nb 2017-01-02\n",
    "date parts": "name,year,month,day\na,2016,3,27\nb,2017.0,,\n",
    "node data": '{"nodes":{"a":{"numdate":2016.5},"b":{"date":"2016-03-XX"},"c":{}}}',
    "ranking": "name,node,rank,score\n'=a,0,1,1.5\n007,1,2,-1e-3\n",
}
_READERS = {
    **dict.fromkeys(("metadata", "date list", "date parts", "node data"), formats.read_dates),
    "ranking": formats.read_ranking,
}
_TOKENS = [
    *(bytes([byte]) for byte in b"()[]{},:;'\"\\=>#\t\n\r -./|*?0139eNX\0\xff"),
    *(b"nan", b"1e999", b"1e-320", b"9" * 30, b"null", b"true", b"\\ud800", b"\xff\xfe", b"XX"),
    *(text.encode() for text in ("\ufeff", "\u00b2", "\u0663", "\u00a0", "\u2028", "\u0130")),
]


def damaged(data, rng, longest_run=1):
    """`data` after a few insertions, deletions, copies and, at times, compression."""
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(data))
        stop = start + rng.choice([0, 0, 1, 1, 1, 2, 5, 20, 1000])
        origin = rng.randint(0, len(data))
        piece = rng.choice([b"", rng.choice(_TOKENS), data[origin : origin + rng.randint(1, 12)]])
        # Long runs find the patterns that take quadratic time.
        data = data[:start] + piece * (longest_run if rng.random() < 0.01 else 1) + data[stop:]
    if rng.random() < 0.03:
        return gzip.compress(data, mtime=0)[: rng.choice([None, rng.randint(1, 60)])]
    return data


def attempt(kind, data, folder=None):
    """Whether `data` reads. Any exception but InputError, and any stray warning, escapes."""
    with silenced(), warnings.catch_warnings(action="error"):
        try:
            result = _READERS.get(kind, formats.read)(io.BytesIO(data))
        except InputError:
            return False
        for ending in (".nwk", ".nex", ".fasta", ".vcf") if folder and kind not in _READERS else ():
            with contextlib.suppress(InputError):
                formats.write(result, Path(folder, "out" + ending))
        return True


def main():
    flags = checks.parser(__doc__).parse_args()
    verdicts = checks.Checks()
    with tempfile.TemporaryDirectory() as folder:
        for kind, example in EXAMPLES.items():
            verdicts.that(f"{kind} reads when whole", attempt(kind, example.encode(), folder))
            rng, outcomes = random.Random(f"{flags.seed} {kind}"), Counter()
            for _ in range(100 if flags.quick else 10_000):
                data, began = damaged(example.encode(), rng, 20_000), time.process_time()
                try:
                    outcome = "read" if attempt(kind, data, folder) else "refused"
                except Exception as error:
                    outcome = "crashed"
                    print(f"{error!r:.200}")
                if time.process_time() - began > MAX_SECONDS:
                    outcome = "too slow"
                if outcome not in ("read", "refused"):
                    print(f"{outcome}: {data!r:.400}", flush=True)
                outcomes[outcome] += 1
            verdicts.that(kind, set(outcomes) == {"read", "refused"}, str(dict(outcomes)))
    verdicts.finish()


if __name__ == "__main__":
    main()
