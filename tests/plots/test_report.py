"""What a report holds. How it behaves in a browser is in test_report_page.py."""

import html
import io
import json
import re

import msprime
import numpy as np
import pytest

import treeselect
from treeselect.cli import main
from treeselect.core import notes
from treeselect.plots import report_findings
from treeselect.workflows.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")

NEWICK = "((a:1,b:1):2,((c:1,d:1):1,e:2):1);"


@pytest.fixture(autouse=True)
def few_replicates(monkeypatch):
    monkeypatch.setattr(report_findings, "REPLICATES", 19)


@pytest.fixture(scope="module")
def truth():
    return treeselect.simulate(
        population_size=300, mutation_rate=0.05, selection=0.02, samples=40, random_seed=1
    )


def contents(path):
    """The words of a page, and its data."""
    before, data = re.match(
        r'(.*)"application/json">([^<]*)', path.read_text("utf-8"), re.S
    ).groups()
    return html.unescape(before), json.loads(data)


@pytest.fixture
def report(tmp_path):
    def write(source, **options):
        treeselect.report(source, tmp_path / "report.html", **{"random_seed": 1, **options})
        return contents(tmp_path / "report.html")

    return write


def test_the_figures_are_those_of_the_other_functions(report, truth):
    inferred = treeselect.reconstruct(truth)
    words, data = report(inferred, truth=truth)
    for method, shown in zip(METHODS, data["methods"], strict=True):
        ranking = treeselect.rank(inferred, method=method)
        assert [data["names"][genome] for genome in shown["order"]] == ranking["name"].tolist()
        for column in ranking.columns.drop(["name", "node"]):
            np.testing.assert_allclose(
                np.take(shown[column], shown["order"]), ranking[column], 1e-6
            )
        accuracy = treeselect.evaluate(ranking, truth)
        assert shown["accuracy"] == pytest.approx(accuracy["value"].to_dict())
    assert data["random"] == pytest.approx(accuracy["random"].to_dict())
    sigma = truth.metadata["treeselect"]["fitness_sd"]
    assert data["fitness"] == pytest.approx(treeselect.fitness(truth) / sigma)

    test = treeselect.neutrality_test(inferred, replicates=19, random_seed=1)
    assert f"(p = {test.p_value:.3g})" in words
    assert data["curves"]["singletons"]["high"] == pytest.approx(test.curves["high"][101:].tolist())
    best = treeselect.marker_mutations(inferred, method="lbi").iloc[0]
    line = data["markers"]["lbi"]["lines"][0]
    assert ",".join(line["mutations"]) == best["mutations"]
    assert data["tree"]["rows"][line["clade"]] == inferred.first().num_samples(best["node"])


def test_a_simulation_is_its_own_truth(report, truth):
    words, data = report(truth)
    assert len(data["fitness"]) == 40
    assert "The tree was given" in words


def test_another_simulation_is_not_taken_for_the_truth_unsaid(report, truth, tmp_path):
    other = treeselect.simulate(
        population_size=300, mutation_rate=0.05, selection=0.02, samples=40, random_seed=2
    )
    some = treeselect.Alignment.from_tskit(truth).take_genomes(np.arange(39, 5, -1))
    treeselect.write(some, tmp_path / "some.fasta")
    with pytest.warns(treeselect.TreeselectWarning, match="not in the simulation given"):
        assert "simulation given" in report(tmp_path / "some.fasta", truth=other)[0]
    assert "simulation given" not in report(tmp_path / "some.fasta", truth=truth)[0]


def test_a_neutral_simulation_has_nothing_to_find(report):
    neutral = treeselect.simulate(population_size=50, mutation_rate=0, samples=10, random_seed=1)
    words, data = report(neutral)
    assert "all equally fit" in words
    assert data["methods"][0]["accuracy"]["spearman"] is None


def test_a_bare_tree_has_no_mutations_and_no_truth(report):
    words, data = report(io.StringIO(NEWICK))
    assert "the tree carries no mutations" in data["markers"]["fps"]["about"]
    assert data["fitness"] is None
    assert "The sample is small" in words
    assert "The random seed was 1" in words


@pytest.mark.parametrize(
    ("newick", "verdict"),
    [
        ("(" + ",".join(f"t{tip}:1" for tip in range(20)) + ");", "Rejected"),
        ("((a:1,b:1):99,(c:1,d:1):99);", "Not rejected"),
        ("(a:1,b:1);", "Not tested"),
    ],
)
def test_the_verdict_on_neutrality(report, newick, verdict):
    words, _ = report(io.StringIO(newick))
    assert f'"figure">{verdict}' in words
    assert ("This tree shows no clear sign of selection" in words) == (verdict == "Not rejected")


def test_many_local_trees_are_ranked_but_not_tested(report):
    ts = msprime.sim_ancestry(5, sequence_length=4, recombination_rate=1, random_seed=1)
    words, data = report(ts)
    assert f"The first of {ts.num_trees} local trees" in words
    assert re.search("It was not tested: .*recombination", words)
    assert data["curves"] == {}


def test_a_method_that_does_not_apply_is_left_out_and_one_that_warns_is_heard(report, monkeypatch):
    def refusing(*_):
        raise treeselect.InputError("too few")

    def warning(*arguments):
        notes.warn("beware of <this>")
        return METHODS["fps"](*arguments)

    monkeypatch.setitem(METHODS, "consensus", refusing)
    monkeypatch.setitem(METHODS, "calibrated", warning)
    words, data = report(io.StringIO(NEWICK))
    assert [method["label"] for method in data["methods"]] == ["FPS", "LBI", "Calibrated"]
    assert "Consensus.</strong> Left out: too few." in words
    assert "Calibrated.</strong> Beware of <this>." in words
    assert data["methods"][2]["notes"] == ["Beware of <this>."]


def test_missing_dates_are_a_fault_of_the_input_and_of_no_method(report):
    words, data = report(io.StringIO(NEWICK), dates=dict.fromkeys("abcd", 2000.5))
    assert "The input.</strong> No date for 'e'." in words
    assert not any("No date" in note for method in data["methods"] for note in method["notes"])


def test_the_same_seed_gives_the_same_file(report, truth):
    assert report(truth) == report(truth) != report(truth, random_seed=2)


def test_bad_arguments_leave_no_file(report, truth, tmp_path):
    with pytest.raises(treeselect.InputError, match=r"ends in \.html"):
        treeselect.report("never read.fasta", tmp_path / "report.pdf")
    with pytest.raises(treeselect.InputError, match="no true fitness"):
        report(truth, truth=io.StringIO(NEWICK))
    with pytest.raises(treeselect.InputError, match="not its sequences"):
        report(truth, truth=treeselect.Alignment.from_tskit(truth))
    with pytest.raises(treeselect.InputError, match="not in the simulation"):
        report(io.StringIO(NEWICK), truth=truth)
    with pytest.raises(treeselect.InputError, match="random_seed"):
        report(truth, random_seed=-1)
    assert list(tmp_path.iterdir()) == []


def run(arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments.split())
    return stop.value.code


def test_the_command_selects_carries_columns_and_keeps_its_notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    genomes = {"a": "AAAAT", "b": "CAAAT", "c": "CCAAA", "d": "CCCAA", "e": "NNNNA", "f": "CCCCA"}
    (tmp_path / "in.fasta").write_text("".join(f">{n}\n{s}\n" for n, s in genomes.items()))
    (tmp_path / "in.csv").write_text(
        "name,date,host,secret\n"
        + "".join(f"{name},{2000.5 + i},host {name},unsaid\n" for i, name in enumerate(genomes))
    )
    assert run("report in.fasta --metadata in.csv --until 2004 --column host") == 0
    words, data = contents(tmp_path / "report.html")
    assert data["metadata"] == [{"label": "host", "values": [f"host {name}" for name in "abcde"]}]
    assert "unsaid" not in (tmp_path / "report.html").read_text("utf-8")
    assert [method["rank"][4] for method in data["methods"]] == [None] * len(METHODS)
    for said in ("Selected 5 of the 6", "get no score: 'e'", "span 4.00 years", "root is a guess"):
        assert said in words


def test_the_command_takes_a_truth_and_shows_no_folder(tmp_path, monkeypatch, truth):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "private").mkdir()
    treeselect.write(truth, "private/sample.fasta")
    truth.dump("true.trees")
    assert run("report private/sample.fasta --truth true.trees -o out.html") == 0
    words, data = contents(tmp_path / "out.html")
    assert "<h1>sample.fasta</h1>" in words
    assert "private" not in words
    assert len(data["fitness"]) == 40
