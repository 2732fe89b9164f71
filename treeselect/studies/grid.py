"""What a study is to do, checked in full before any of it runs."""

import difflib
import hashlib
import itertools
import json
import math
import os
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from treeselect.core import notes
from treeselect.core.errors import InputError, check_choice, check_integer
from treeselect.core.files import PathLike
from treeselect.simulation import running
from treeselect.simulation.model import Model, as_json
from treeselect.simulation.population import Population
from treeselect.workflows.methods import METHODS

MODEL_KEYS = tuple(field.name for field in fields(Model))
PARAMETERS = (*MODEL_KEYS, "samples", "engine", "interval", "look_ahead")
SETTINGS = ("replicates", "runs", "methods", "trees", "random_seed", "cases")
TREES = ("reconstructed", "true")


@dataclass(frozen=True)
class ParameterSet:
    model: Model
    samples: int = 200
    engine: str = "classes"
    interval: int | None = None
    look_ahead: int | bool = False

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "ParameterSet":
        model = Model(**{key: value for key, value in given.items() if key in MODEL_KEYS})
        if callable(model.effects):
            raise InputError("a study cannot store a function as its effects; name a distribution")
        engine = given.get("engine", "classes" if model.effects == "fixed" else "individuals")
        with notes.silenced():
            Population(model, engine=engine, burn_in=False, random_seed=1)
        running.check_burn_in(model)
        samples = check_integer("samples", given.get("samples", 200), 2)
        if samples > _surely_there(model):
            raise InputError(
                f"samples ({samples:,}) cannot be more than {_surely_there(model):,}, to which "
                "the population's size may fall"
            )
        interval, ahead = given.get("interval"), given.get("look_ahead", False)
        return cls(
            model,
            samples,
            engine,
            None if interval is None else check_integer("interval", interval, 1),
            ahead if isinstance(ahead, bool) else check_integer("look_ahead", ahead, 1),
        )

    def values(self) -> dict[str, Any]:
        return as_json(self.model) | {key: getattr(self, key) for key in PARAMETERS[-4:]}

    @property
    def key(self) -> str:
        """Names the set's files and seeds. Defaults are left out, so that new ones change none."""
        defaults = ParameterSet(Model()).values()
        own = {key: v for key, v in self.values().items() if repr(v) != repr(defaults[key])}
        return hashlib.sha256(json.dumps(own, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Grid:
    sets: list[ParameterSet]
    named: list[str]  # the parameters that were given, which become columns
    replicates: int
    runs: int
    methods: list[str]
    trees: list[str]
    random_seed: int | None

    @classmethod
    def read(cls, source: PathLike | Mapping[str, Any]) -> "Grid":
        if isinstance(source, Mapping):
            return cls.checked(source)
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"a grid is a TOML file or a mapping, not {type(source).__name__}")
        try:
            return cls.checked(tomllib.loads(Path(source).read_text(encoding="utf-8-sig")))
        except OSError as error:
            raise InputError(f"cannot read {source}: {error.strerror}") from error
        except ValueError as error:
            raise InputError(f"{source}: {error}") from error

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Grid":
        _check_keys(given, (*PARAMETERS, *SETTINGS), "")
        cases = _listed("cases", given.get("cases", [{}]))
        for number, case in enumerate(cases, 1):
            if not isinstance(case, Mapping):
                raise InputError("cases must be a list of tables, each headed [[cases]]")
            _check_keys(case, PARAMETERS, f" in case {number}")
        shared = {key: value for key, value in given.items() if key in PARAMETERS}
        replicates = check_integer("replicates", given.get("replicates", 100), 2)
        seed = given.get("random_seed")
        return cls(
            sets=_parameter_sets([shared | dict(case) for case in cases]),
            named=[key for key in PARAMETERS if any(key in part for part in (shared, *cases))],
            replicates=replicates,
            runs=check_integer("runs", given.get("runs", min(10, replicates)), 2, replicates),
            methods=_choices("methods", given.get("methods", ["fps", "lbi", "consensus"]), METHODS),
            trees=_choices("trees", given.get("trees", TREES[0]), TREES),
            random_seed=None if seed is None else check_integer("random_seed", seed, 0),
        )

    def as_json(self) -> dict[str, Any]:
        """A grid that says the same, with no default left open and in an order of its own."""
        return {
            "random_seed": self.random_seed,
            "replicates": self.replicates,
            "runs": self.runs,
            "methods": sorted(self.methods),
            "trees": sorted(self.trees),
            "cases": [one.values() for one in sorted(self.sets, key=lambda one: one.key)],
        }


def describe(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items()) or "the defaults"


def _parameter_sets(cases: list[dict[str, Any]]) -> list[ParameterSet]:
    sets: dict[str, ParameterSet] = {}
    for case in cases:
        for values in itertools.product(*(_axis(key, value) for key, value in case.items())):
            given = dict(zip(case, values, strict=True))
            try:
                one = ParameterSet.checked(given)
            except InputError as error:
                raise InputError(f"{error} (with {describe(given)})") from error
            if sets.setdefault(one.key, one) is not one:
                raise InputError(f"the grid has this parameter set twice: {describe(given)}")
    return list(sets.values())


def _axis(key: str, value: Any) -> list[Any]:
    """A parameter's values. One value of size_changes is itself a list of pairs."""
    if key != "size_changes":
        return _listed(key, value)
    is_axis = _is_list(value) and len(value) > 0
    is_axis = is_axis and all(_is_list(one) and all(map(_is_list, one)) for one in value)
    return list(value) if is_axis else [value]


def _is_list(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes | Mapping | Iterator)


def _listed(key: str, value: Any) -> list[Any]:
    values = list(value) if _is_list(value) else [value]
    if not values:
        raise InputError(f"{key} is an empty list")
    return [one.item() if isinstance(one, np.generic) else one for one in values]


def _choices(key: str, value: Any, choices: Collection[str]) -> list[str]:
    chosen = _listed(key, value)
    for one in chosen:
        check_choice(f"each of {key}", one, choices)
    return list(dict.fromkeys(chosen))


def _check_keys(given: Mapping[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in given:
        if key in SETTINGS and key not in known:
            raise InputError(f"{key}{where} holds for the whole study; put it above the cases")
        if key not in known:
            close = difflib.get_close_matches(str(key), known, 1)
            hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {key!r}{where}; {hint}")


def _surely_there(model: Model) -> int:
    """The fewest genomes that a sample will find. Poisson offspring make the size vary."""
    size = model.size_changes[-1][1] if model.size_changes else model.population_size
    return size if model.fixed_size else max(0, size - math.ceil(5 * math.sqrt(size)))
