import pytest

from treeselect.cli import main

GRID = "population_size = 300\nmutation_rate = 0.05\nselection = 0.02\nsamples = 12\nreplicates = 2"


def study(tmp_path, text):
    (tmp_path / "grid.toml").write_text(text)
    with pytest.raises(SystemExit) as end:
        main(["study", str(tmp_path / "grid.toml"), "-o", str(tmp_path / "out"), "--workers", "1"])
    return end.value.code


def test_prints_the_table_that_it_stores(tmp_path, capsys):
    assert study(tmp_path, GRID) == 0
    printed = capsys.readouterr()
    assert printed.out == (tmp_path / "out" / "results.tsv").read_text()
    assert "\tconsensus\ttop_20\t" in printed.out
    assert "random seed" in printed.err


def test_a_bad_grid_gets_one_message(tmp_path, capsys):
    assert study(tmp_path, GRID + "\nmu = 1") == 2
    assert "grid.toml: unknown key 'mu'" in capsys.readouterr().err
