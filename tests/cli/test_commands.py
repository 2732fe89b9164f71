import io
import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest
import tskit

import treeselect
from tests.examples import PAPER_TREE
from treeselect.cli import main

SMALL = "--population-size 300 --mutation-rate 0.05 --selection 0.02 --samples 30 --random-seed 1"
TREESELECT = [sys.executable, "-m", "treeselect"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, check its exit status, and give what it printed."""
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(line.split())
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed

    return command


def table(printed):
    return pd.read_csv(io.StringIO(printed.out), sep="\t", dtype={"name": str})


def test_from_simulation_to_accuracy(run):
    assert "random seed 1" in run(f"simulate {SMALL} -o true.trees").err
    run("reconstruct true.trees -o inferred.trees")
    run("rank inferred.trees -o ranking.csv")
    truth = treeselect.simulate(
        population_size=300, mutation_rate=0.05, selection=0.02, samples=30, random_seed=1
    )
    expected = treeselect.evaluate(treeselect.rank(treeselect.reconstruct(truth)), truth)
    pd.testing.assert_frame_equal(
        table(run("evaluate ranking.csv true.trees")), expected.reset_index()
    )


@pytest.mark.parametrize("method", ["fps", "lbi", "consensus"])
def test_fasta_and_vcf_give_one_ranking(run, tmp_path, method):
    run(f"simulate {SMALL} -o whole.fasta")
    text = (tmp_path / "whole.fasta").read_text().splitlines()
    text[1] = "N" * len(text[1])
    (tmp_path / "a.fasta").write_text("\n".join(text))
    run("convert a.fasta -o a.vcf.gz")
    assert run(f"rank a.fasta --method {method}").out == run(f"rank a.vcf.gz --method {method}").out


def test_every_flag_of_the_model_arrives(run):
    run(
        "simulate --population-size 2e2 --mutation-rate 0.1 --selection 0.03 --neutral-rate 0.2 "
        "--beneficial-fraction 0.4 --deleterious-selection 0.01 --effects gamma --gamma-shape 2 "
        "--epistasis 0.5 --size-changes 10:100,20:1e3 --fixed-size --samples 0:5,12:all "
        "--generations 22 --recapitate --ancestor-times 3,4 --look-ahead 7 -o a.trees"
    )
    ts = tskit.load("a.trees")
    info = ts.metadata["treeselect"]
    assert treeselect.Model(**info["model"]) == treeselect.Model(
        population_size=200,
        mutation_rate=0.1,
        selection=0.03,
        neutral_rate=0.2,
        beneficial_fraction=0.4,
        deleterious_selection=0.01,
        effects="gamma",
        gamma_shape=2,
        epistasis=0.5,
        size_changes=[(10, 100), (20, 1000)],
        fixed_size=True,
    )
    assert (ts.num_samples, ts.first().num_roots, info["generations"]) == (105, 1, 22)
    assert (list(info["past_mean_fitness"]), info["look_ahead"]["generations"]) == (["3", "4"], 7)


def test_scores_go_to_node_data_and_trees_with_their_ancestors(run, tmp_path):
    (tmp_path / "t.nwk").write_text("((A:1,B:1)X:1,C:2)R;")
    run("rank t.nwk --method lbi --tau 1 -o s.json --plot s.svg")
    nodes = json.loads((tmp_path / "s.json").read_text())["nodes"]
    assert nodes["C"] == {"rank": 3, "score": pytest.approx(1.013156)}
    assert nodes["X"] == {"score": pytest.approx(2.214454)}
    assert "<svg" in (tmp_path / "s.svg").read_text()
    run("rank t.nwk --method lbi --tau 1 -o s.trees")
    stored = {
        node.metadata["name"]: node.metadata["score"] for node in tskit.load("s.trees").nodes()
    }
    assert stored == {name: values["score"] for name, values in nodes.items()}


def test_metadata_choose_samples_and_are_carried_through(run, tmp_path):
    (tmp_path / "t.nwk").write_text(PAPER_TREE)
    rows = [f"{i}\t2020-0{i}-01\t{'xy'[i % 2]}\t00{i}" for i in range(1, 7)]
    (tmp_path / "m.tsv").write_text("\n".join(["strain\tdate\tplace\trank", *rows]))
    printed = run(
        "rank t.nwk --metadata m.tsv --where place=x --since 2020-03 --column rank --outgroup 1"
    )
    assert [line.split("\t")[::4] for line in printed.out.splitlines()] == [
        ["name", "rank_metadata"],
        ["4", "004"],
        ["6", "006"],
    ]


def test_shape_neutrality_and_mutations(run, tmp_path):
    (tmp_path / "t.nwk").write_text(PAPER_TREE)
    assert table(run("shape t.nwk")).set_index("statistic").loc["t2", "value"] == pytest.approx(3.8)
    assert table(run("shape t.nwk --table weights --lineages 2"))[
        "kingman"
    ].tolist() == pytest.approx([0.2, 0.2])
    assert table(run("shape t.nwk --table last-singleton"))["name"].tolist() == ["1"]
    assert table(run("shape t.nwk --table pairwise-times"))["time"].mean() == pytest.approx(3.8)
    assert table(run("shape t.nwk --table frequency-spectrum"))["length"].sum() == 20
    assert table(run("shape t.nwk --table coalescence-rate"))["joins"].sum() == 5
    assert table(run("shape t.nwk --table lineages"))["kingman_lineages"][0] == pytest.approx(6)

    run(f"simulate {SMALL} -o a.fasta")
    assert table(run("mutations a.fasta"))["rise"].is_monotonic_decreasing
    flags = "neutrality a.fasta --replicates 39 --random-seed 1"
    constant = run(f"{flags} -o curves.tsv --plot curves.png")
    assert "growth" in constant.err
    assert (tmp_path / "curves.png").exists()
    (tmp_path / "d.yaml").write_text(
        "time_units: generations\ndemes:\n- name: a\n  epochs:\n"
        "  - {start_size: 10, end_time: 100}\n  - {start_size: 10, end_size: 100000}\n"
    )
    assert table(run(f"{flags} --demography d.yaml"))["p_value"][0] > table(constant)["p_value"][0]


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        (">a\nACGT\n>b\nAC\n", "rank in", "not aligned"),
        (">a\nACGT\n>a\nACGA\n", "rank in", "duplicate"),
        (">a\nACGT\n>b\nACGT\n", "rank in", "in: no variation"),
        (">a\nACGT\n>b\nACGA\n", "reconstruct in --outgroup c -o x.trees", "in: the outgroup 'c'"),
        (">a\nACGT\n>b\nACGA\n", "rank in -o x.xlsx", "its ending"),
        (">a\nACGT\n>b\nACGA\n", "rank in --since 2020", "need --metadata"),
        ("(a:1,b:1);", "neutrality in --demography in", "Demes"),
        ("", "rank absent.fasta", "absent.fasta"),
        ("", "simulate --selection -1 -o x.trees", "selection must be"),
        ("", "simulate --samples many -o x.trees", "samples must be"),
        ("", "simulate --size-changes 5 -o x.trees", "pairs"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(run, tmp_path, content, line, message):
    (tmp_path / "in").write_text(content)
    printed = run(line, status=2)
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_several_roots_are_named(run):
    assert "warning: after 3 generations" in run(f"simulate {SMALL} --generations 3 -o a.trees").err
    assert "a.trees: the tree has several roots" in run("rank a.trees", status=2).err


def test_standard_input_and_a_closed_pipe():
    star = "(" + ",".join(f"t{i}:{1 + i}" for i in range(20_000)) + ");"
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*TREESELECT, "rank", "-"], text=True, **pipes) as process:
        process.stdin.write(star)
        process.stdin.close()
        assert process.stdout.readline() == "name\tnode\trank\tscore\n"
        process.stdout.close()
        assert "Error" not in process.stderr.read()
    assert process.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send this signal")
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(tmp_path):
    line = [*TREESELECT, "simulate", "--generations", "1000000000", "-o", tmp_path / "a.trees"]

    def listen():  # A job in the background inherits a deaf ear.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        first = process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert first.startswith("Simulating: ")
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


def test_help_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", "-m", "treeselect", "--help"]
    printed = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "rank" in printed.stdout
    assert "numpy" not in printed.stderr


def test_the_demo(run, tmp_path):
    printed = run("demo -o out")
    assert "spearman" in printed.out
    steps = [line.split()[0] for line in printed.err.splitlines()]
    assert steps == ["Simulating", "Reconstructing", "Writing"]
    assert "growth mimics selection" in (tmp_path / "out" / "report.html").read_text("utf-8")
    names = "ranking.tsv reconstructed.trees report.html sample.fasta tree.png true.trees"
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == names.split()
    assert table(run("evaluate out/ranking.tsv out/true.trees"))["value"][0] > 0.1


def test_standard_output_is_utf8_whatever_the_locale():
    done = subprocess.run(
        [*TREESELECT, "rank", "-"],
        input="((Томск:1,b:1):1,c:2);".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert "Томск\t" in done.stdout.decode()


@pytest.mark.parametrize("name", ["true.trees", "true.nwk"])
def test_a_tree_index_beyond_the_only_tree_is_refused(run, name):
    run(f"simulate {SMALL} -o {name}")
    run(f"rank {name} --tree-index -1")
    assert "from -1 to 0, not 1" in run(f"rank {name} --tree-index 1", status=2).err
