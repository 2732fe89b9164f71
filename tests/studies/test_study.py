import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import treeselect

STORED = Path(__file__).parents[1] / "stored" / "study-v1"
GRID = {
    "population_size": 300,
    "mutation_rate": [0.02, 0.05],
    "selection": 0.02,
    "samples": 12,
    "methods": "fps",
    "replicates": 3,
    "runs": 2,
    "random_seed": 1,
}


def study(folder, **changes):
    grid = {key: value for key, value in (GRID | changes).items() if value is not None}
    return treeselect.study(grid, folder, workers=1)


def read(file):
    return pd.read_csv(file, sep="\t", dtype={"tree": str})


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return folder, study(folder)


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "study")


def test_the_table_sums_up_the_replicates(finished):
    folder, table = finished
    assert list(table.columns) == [
        *("population_size", "mutation_rate", "selection", "samples", "tree", "method"),
        *("measure", "value", "standard_error", "random", "replicates", "runs"),
    ]
    pd.testing.assert_frame_equal(read(folder / "results.tsv"), table)
    groups = read(folder / "replicates.tsv").groupby(["mutation_rate", "tree", "method", "measure"])
    np.testing.assert_allclose(groups[["value", "random"]].mean(), table[["value", "random"]])
    assert list(groups["value"].count()) == list(table["replicates"])
    assert set(groups["replicate"].agg(tuple)) == {(0, 1, 2)}
    assert set(groups["run"].agg(tuple)) == {(0, 1, 1)}


def test_errors_allow_for_the_correlation_along_a_run(tmp_path):
    """Samples one generation apart are almost one sample, so 8 of them count little over one."""
    changes = {"replicates": 48, "runs": 6, "interval": 1, "trees": "true", "neutral_rate": 0}
    table = study(tmp_path, mutation_rate=0.02, population_size=3000, **changes)
    values = read(tmp_path / "replicates.tsv").query("measure == 'fitness_sd'")["value"]
    (error,) = table.query("measure == 'fitness_sd'")["standard_error"]
    assert error > 2.3 * values.sem()


def test_a_parameter_set_does_not_depend_on_the_others(finished, tmp_path):
    expected = finished[1].query("mutation_rate == 0.05").reset_index(drop=True)
    pd.testing.assert_frame_equal(study(tmp_path / "a", mutation_rate=0.05), expected)
    assert not study(tmp_path / "b", mutation_rate=0.05, random_seed=2).equals(expected)


def test_both_trees_the_future_and_growth(tmp_path):
    changes = {"trees": ["true", "reconstructed"], "look_ahead": 30, "size_changes": [[20, 600]]}
    table = study(tmp_path, mutation_rate=0.05, methods=["fps", "lbi"], replicates=2, **changes)
    ahead = table.query("measure == 'future_distance'")
    assert ahead["tree"].tolist() == ["reconstructed"] * 2 + ["true"] * 2
    assert (ahead["value"] >= 1).all()
    assert set(table["size_changes"]) == {"20:600"}


def test_identical_genomes_count_as_a_random_pick(tmp_path):
    table = study(tmp_path, mutation_rate=0).set_index("measure")
    assert table.loc["top_20", ["value", "random", "replicates"]].tolist() == [1, 1, 3]
    assert table.loc["spearman", "replicates"] == 0


def test_a_run_that_fails_names_its_parameters(tmp_path):
    with pytest.raises(treeselect.InputError, match=r"neutral sites.*neutral_rate = 1000000"):
        study(tmp_path, neutral_rate=1e6)


def test_only_missing_runs_are_made_and_the_seed_is_remembered(finished, folder):
    lost, *kept = sorted((folder / "runs").iterdir())
    lost.rename(folder / "runs" / ".draft-1.json")
    before = [file.stat().st_ino for file in kept]
    pd.testing.assert_frame_equal(study(folder, random_seed=None), finished[1])
    assert [file.stat().st_ino for file in kept] == before
    assert sorted((folder / "runs").iterdir()) == [lost, *kept]


def test_a_drawn_seed_is_stored(tmp_path):
    table = study(tmp_path / "a", mutation_rate=0.05, random_seed=None)
    seed = json.loads((tmp_path / "a" / "study.json").read_text())["grid"]["random_seed"]
    assert study(tmp_path / "b", mutation_rate=0.05, random_seed=seed).equals(table)


def test_the_same_grid_in_other_words_is_accepted(folder):
    table = study(folder, mutation_rate=[0.05, 0.02], population_size=3e2, engine="classes")
    assert table["mutation_rate"].unique().tolist() == [0.05, 0.02]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"selection": 0.03}, "parameter sets"),
        ({"mutation_rate": 0.02}, "parameter sets"),
        ({"replicates": 4}, "replicates"),
        ({"methods": "lbi"}, "methods"),
        ({"random_seed": 2}, "random_seed"),
    ],
)
def test_another_grid_is_refused(folder, change, named):
    with pytest.raises(treeselect.InputError, match=f"different grid .they differ in {named}"):
        study(folder, **change)


def test_other_peoples_files_are_not_written_over(tmp_path):
    (tmp_path / "results.tsv").write_text("mine")
    with pytest.raises(treeselect.InputError, match="not a study's folder"):
        study(tmp_path)
    assert (tmp_path / "results.tsv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("study.json", '{"format_version": 2}', "format version 2.*upgrade"),
        ("study.json", "[]", r"study\.json is damaged"),
        ("runs/*-0.json", '{"rows": [[0, "tr', r"-0\.json is damaged.*delete it"),
        ("runs/*-0.json", '{"rows": []}', r"-0\.json is damaged"),
    ],
)
def test_damage_is_reported(folder, name, content, message):
    next(folder.glob(name)).write_text(content)
    with pytest.raises(treeselect.InputError, match=message):
        study(folder)


def test_finishing_another_versions_study_warns(folder):
    manifest = json.loads((folder / "study.json").read_text())
    (folder / "study.json").write_text(json.dumps(manifest | {"treeselect": "0.0.0"}))
    next((folder / "runs").iterdir()).unlink()
    with pytest.warns(treeselect.TreeselectWarning, match="0.0.0 began this study"):
        study(folder)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers must be"),
        ({"scheduler": 8786}, "scheduler is an address"),
        ({"workers": 2, "scheduler": ""}, "not both"),
    ],
)
def test_bad_options(options, message, tmp_path):
    with pytest.raises(treeselect.InputError, match=message):
        treeselect.study(GRID, tmp_path, **options)


def test_a_study_of_format_version_1_opens_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("treeselect.studies.study.carry_out", None)  # Nothing may be run again.
    folder = shutil.copytree(STORED, tmp_path / "study", ignore=shutil.ignore_patterns("*.tsv"))
    table = treeselect.study(folder / "grid.toml", folder, workers=1)
    pd.testing.assert_frame_equal(table, read(STORED / "results.tsv"))
    pd.testing.assert_frame_equal(read(folder / "replicates.tsv"), read(STORED / "replicates.tsv"))
