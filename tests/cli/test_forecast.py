import inspect
import io

import pandas as pd
import pytest

import treeselect
from treeselect.cli import backtest, main

# A sweep in each year, so that the latest genomes of any year are the best guide to the next.
GENOMES = {
    f"{year}-{month:02}-15": ("C" * (year - 2000 + (month > 8))).ljust(6, "A")
    for year in range(2000, 2004)
    for month in range(1, 13)
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.fasta").write_text("".join(f">{d}\n{s}\n" for d, s in GENOMES.items()))
    (tmp_path / "in.tsv").write_text("name\tdate\n" + "".join(f"{d}\t{d}\n" for d in GENOMES))
    (tmp_path / "in.nwk").write_text("((a:1,b:1):1,c:2);")

    def run(line):
        with pytest.raises(SystemExit) as stopped:
            main(line.split())
        return stopped.value.code, *capsys.readouterr()

    return run


def test_forecast_prints_the_ranking_and_writes_the_consensus(run, tmp_path):
    status, out, err = run("forecast in.fasta --metadata in.tsv --until 2001 --consensus c.fasta")
    assert status == 0
    assert out.startswith("name\tnode\trank\tscore\n2001-09-15\t20\t1\t")
    assert "years after the latest sample" in err
    assert (tmp_path / "c.fasta").read_text() == ">consensus\nCCAAAA\n"


def test_backtest_prints_the_summary_and_writes_the_seasons(run):
    status, out, _ = run(
        "backtest in.fasta --dates in.tsv --past -1 0 --future 0 1 --min-genomes 10 --fraction 1 "
        "--draws 1 --method forecast --seasons seasons.csv"
    )
    assert status == 0
    summary = pd.read_csv(io.StringIO(out), sep="\t", index_col="method")
    assert summary["score"].to_dict() == pytest.approx({"forecast": 0, "consensus": 1.5})
    assert pd.read_csv("seasons.csv")["season"].tolist() == [2001, 2002, 2003]


def test_the_backtest_has_the_same_defaults_as_a_command():
    flags = inspect.signature(backtest.command).parameters
    for name, parameter in inspect.signature(treeselect.backtest).parameters.items():
        assert name in ("source", "methods") or flags[name].default == parameter.default


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("forecast in.nwk --consensus c.fasta -o c.tsv", "in.nwk: --consensus needs sequences"),
        ("forecast in.fasta --consensus c.vcf", "cannot write c.vcf"),
        ("forecast in.fasta -o c.trees", "cannot write c.trees"),
        ("forecast in.fasta --dates none.tsv", "none.tsv: cannot be read"),
        ("backtest in.fasta", "in.fasta: a backtest needs the dates"),
        ("backtest in.nwk", "in.nwk: "),
    ],
)
def test_bad_input_gets_one_message_and_no_file(run, tmp_path, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert err.splitlines()[-1].startswith(f"error: {message}")
    assert not list(tmp_path.glob("c.*"))
