import numpy as np
import pytest

import treeselect
from treeselect.studies.grid import Grid


def test_lists_are_crossed_and_cases_override():
    grid = Grid.read(
        {
            "mutation_rate": np.array([1e-3, 1e-2]),
            "samples": [50, 100],
            "cases": [{}, {"effects": "gamma", "gamma_shape": 2, "samples": 30}],
        }
    )
    assert [(one.model.mutation_rate, one.samples, one.engine) for one in grid.sets] == [
        (1e-3, 50, "classes"),
        (1e-3, 100, "classes"),
        (1e-2, 50, "classes"),
        (1e-2, 100, "classes"),
        (1e-3, 30, "individuals"),
        (1e-2, 30, "individuals"),
    ]
    assert grid.named == ["mutation_rate", "effects", "gamma_shape", "samples"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([], [()]),
        ([[10, 500], [20, 900]], [((10, 500), (20, 900))]),
        ([[[10, 500]], [[20, 900]]], [((10, 500),), ((20, 900),)]),
        ([[], [[20, 900]]], [(), ((20, 900),)]),
    ],
)
def test_a_list_of_size_changes_is_one_value(given, expected):
    assert [one.model.size_changes for one in Grid.read({"size_changes": given}).sets] == expected


def test_a_file_and_its_stored_form_say_the_same(tmp_path):
    file = tmp_path / "grid.toml"
    text = "\ufeffpopulation_size = 1e4\n[[cases]]\nlook_ahead = [true, 1]\n[[cases]]\ninterval = 5"
    file.write_text(text, encoding="utf-8")
    grid = Grid.read(file)
    assert len(grid.sets) == 3
    assert {one.key for one in Grid.read(grid.as_json()).sets} == {one.key for one in grid.sets}


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"mutation_rates": 0.1}, "unknown key 'mutation_rates'; did you mean mutation_rate"),
        ({"cases": [{}, {"zzz": 1}]}, "unknown key 'zzz' in case 2; the keys are"),
        ({"cases": [{"runs": 3}]}, "runs in case 1 holds for the whole study"),
        ({"cases": [3]}, "list of tables"),
        ({"selection": [0.01, -1]}, r"selection must be .* \(with selection = -1\)"),
        ({"selection": []}, "selection is an empty list"),
        ({"selection": "0.01"}, "selection must be a number"),
        ({"selection": np.array(0.01)}, "selection must be a number"),
        ({"population_size": [1e4, 10_000]}, "twice"),
        ({"population_size": 210}, r"samples \(200\) cannot be more than"),
        ({"size_changes": [[5, 100]]}, r"samples \(200\) cannot be more than"),
        ({"samples": "all"}, "samples must be a whole number"),
        ({"effects": "exponential", "engine": "classes"}, "needs fixed effects"),
        ({"effects": lambda rng, count: np.ones(count)}, "cannot store a function"),
        ({"population_size": 1e9, "engine": "individuals"}, "holds up to"),
        ({"population_size": 1e9, "mutation_rate": 0}, "burn-in takes tens of millions"),
        ({"engine": "fast"}, "engine must be one of"),
        ({"methods": ["fps", "best"]}, "each of methods must be one of"),
        ({"trees": True}, "each of trees must be one of"),
        ({"replicates": 5, "runs": 6}, "runs must be a whole number from 2 to 5"),
        ({"runs": 1}, "runs must be"),
        ({"interval": 0}, "interval must be"),
        ({"look_ahead": -3}, "look_ahead must be"),
        ({"random_seed": 1.5}, "random_seed must be"),
        (7, "a TOML file or a mapping"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_made(grid, message, tmp_path):
    with pytest.raises(treeselect.InputError, match=message):
        treeselect.study(grid, tmp_path / "study")
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"runs = 2\nselection = = 1", r"grid\.toml: .*line 2"),
        (b"selektion = 1", r"grid\.toml: unknown key"),
        (b"\xff\xfe", r"grid\.toml: .*utf-8"),
        (None, r"cannot read .*grid\.toml"),
    ],
)
def test_a_bad_file_is_named(content, message, tmp_path):
    if content is not None:
        (tmp_path / "grid.toml").write_bytes(content)
    with pytest.raises(treeselect.InputError, match=message):
        Grid.read(tmp_path / "grid.toml")
