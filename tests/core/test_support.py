import logging
import subprocess
import sys

import numpy as np
import pytest
import tskit

import treeselect
from tests.examples import PAPER_TREE, alignment, newick
from treeselect.core import files, metadata, notes, progress


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    target = tmp_path / "a.txt"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), files.replacing(target) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("prepare", [files.check_destination, files.make_folder])
def test_what_is_no_path_is_refused(prepare):
    with pytest.raises(treeselect.InputError, match="expected a path to write to, not None"):
        prepare(None)


def test_a_long_job_shows_progress(monkeypatch, caplog):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    with caplog.at_level(logging.INFO, "treeselect"), progress.progress("Working", 2000) as advance:
        advance(1000)
        with notes.silenced(), progress.progress("Inner", 1) as inner:
            inner(1)
    assert caplog.messages == ["Working: 1,000 of 2,000"]


def test_a_later_format_is_refused():
    tables = newick(PAPER_TREE).dump_tables()
    tables.metadata = {"treeselect": {"format_version": metadata.FORMAT_VERSION + 1}}
    with pytest.raises(treeselect.InputError, match="upgrade treeselect"):
        treeselect.rank(tables.tree_sequence())


@pytest.mark.parametrize(
    ("schema", "row", "name"),
    [
        (None, b"\x01\x02", "n0"),
        (None, b'{"name": "x"}', "x"),
        ({"codec": "json"}, {"name": 7}, "7"),
        ({"codec": "json"}, [1], "n0"),
        (
            {
                "codec": "struct",
                "type": "object",
                "properties": {"name": {"type": "string", "binaryFormat": "1s"}},
            },
            {"name": "x"},
            "x",
        ),
    ],
)
def test_names_under_other_programs_schemas(schema, row, name):
    tables = tskit.TableCollection(1)
    tables.nodes.metadata_schema = tskit.MetadataSchema(schema)
    tables.nodes.add_row(flags=1, metadata=row)
    assert metadata.sample_names(tables.tree_sequence()) == [name]


def test_a_made_up_name_is_not_one_that_is_taken():
    ts = treeselect.reconstruct(alignment(n2="AC", n2_="AA"))
    assert metadata.node_names(ts, np.arange(3)) == ["n2", "n2_", "n2__"]


def test_a_tree_file_is_ranked_without_numba_and_just_as_with_it(tmp_path):
    (tmp_path / "a.nwk").write_text("(a:1,b:0,((c:1,f:3):0,(d:1,e:9):1):1);")
    script = (
        "import sys, treeselect\n"
        "for method in 'fps', 'lbi', 'consensus':\n"
        "    print(treeselect.rank('a.nwk', method=method).score.tolist())\n"
        "print(treeselect.shape.pairwise_times(treeselect.read('a.nwk')).tolist())\n"
        "print('numba' in sys.modules)"
    )
    plain, compiled = (
        subprocess.check_output([sys.executable, "-c", first + script], cwd=tmp_path, text=True)
        for first in ("", "import numba\n")
    )
    assert plain == compiled.replace("True", "False") != compiled


@pytest.mark.parametrize("output", ["out.tsv", "out.json"])
def test_the_command_ranks_a_tree_without_pandas(tmp_path, output):
    (tmp_path / "a.nwk").write_text("((a:1,b:1):1,c:2);")
    line = [sys.executable, "-X", "importtime", "-m", "treeselect", "rank", "a.nwk", "-o", output]
    imports = subprocess.run(line, cwd=tmp_path, check=True, capture_output=True, text=True).stderr
    assert " tskit\n" in imports
    assert " pandas\n" not in imports


def test_a_note_is_shown_once_and_reaches_every_part_that_gave_it(caplog):
    with caplog.at_level(logging.INFO, "treeselect"), notes.collected() as whole:
        for _ in range(2):
            with notes.collected() as part:
                notes.note("once")
            assert part == ["once"]
    assert whole == caplog.messages == ["once"]
