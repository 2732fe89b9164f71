"""A study's folder (see docs/studies.md). A run is done when its file is there, and only then."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import filelock

from treeselect.core import notes, seeds
from treeselect.core.errors import InputError
from treeselect.core.files import PathLike, make_folder, replacing
from treeselect.core.version import __version__
from treeselect.studies.grid import Grid
from treeselect.studies.run import Row, Run

FORMAT_VERSION = 1
MANIFEST, RUNS, RESULTS, REPLICATES = "study.json", "runs", "results.tsv", "replicates.tsv"


class Folder:
    """Starts a study in `path`, or takes up the one that is there if it has the same grid."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.path = path
        if not (path / MANIFEST).exists():
            self._start(grid)
        self.begun_by, stored = self._read_manifest()
        self.seed = seeds.resolve_seed(stored.random_seed)
        if grid.random_seed is None:
            grid = replace(grid, random_seed=self.seed)
        ours, theirs = grid.as_json(), stored.as_json()
        if differing := [key for key in ours if repr(ours[key]) != repr(theirs[key])]:
            what = ", ".join(differing).replace("cases", "parameter sets")
            raise InputError(
                f"{path} holds the study of a different grid (they differ in {what}); choose "
                "another folder"
            )
        for draft in make_folder(path / RUNS).glob(".draft-*"):  # of a process that was killed
            draft.unlink()

    def has(self, run: Run) -> bool:
        return self._file(run).exists()

    def store(self, run: Run, rows: list[Row]) -> None:
        stored = [[*row[:4], *(x if math.isfinite(x) else None for x in row[4:])] for row in rows]
        _write(self._file(run), {"columns": Row._fields, "rows": stored})

    def load(self, run: Run) -> list[Row]:
        try:
            stored = json.loads(self._file(run).read_bytes())["rows"]
            rows = [
                Row._make([*r[:4], *(math.nan if x is None else x for x in r[4:])]) for r in stored
            ]
            if {row.replicate for row in rows} != set(run.replicates):
                raise ValueError("it holds other replicates")
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise InputError(
                f"{self._file(run)} is damaged ({error}); delete it, and that run is made again"
            ) from error
        return rows

    def _file(self, run: Run) -> Path:
        return self.path / RUNS / f"{run.parameters.key}-{run.number}.json"

    def _start(self, grid: Grid) -> None:
        for name in (RUNS, RESULTS, REPLICATES):
            if (self.path / name).exists():
                raise InputError(
                    f"{self.path} is not a study's folder, for it has no {MANIFEST}, and a study "
                    f"would write over its {name}; choose another folder"
                )
        seed = seeds.resolve_seed(grid.random_seed)
        if grid.random_seed is None:
            notes.note(f"drew the random seed {seed}")
        stored = replace(grid, random_seed=seed).as_json()
        manifest = {"format_version": FORMAT_VERSION, "treeselect": __version__, "grid": stored}
        _write(self.path / MANIFEST, manifest, indent=1)

    def _read_manifest(self) -> tuple[str, Grid]:
        file = self.path / MANIFEST
        try:
            manifest = json.loads(file.read_bytes())
            if (version := manifest["format_version"]) == FORMAT_VERSION:
                return manifest["treeselect"], Grid.checked(manifest["grid"])
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            raise InputError(f"{file} is damaged, or is not a study's: {error}") from error
        raise InputError(
            f"{file} has format version {version!r}, and this treeselect reads up to version "
            f"{FORMAT_VERSION}; upgrade treeselect"
        )


@contextmanager
def opened(path: PathLike, grid: Grid) -> Iterator[Folder]:
    """The folder, for this process alone. The system frees the lock however the process ends."""
    folder = make_folder(path)
    try:
        lock = filelock.FileLock(folder / ".lock").acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another process is running the study in {path}") from None
    except OSError as error:
        raise InputError(f"cannot write in {path}: {error.strerror}") from error
    with lock:
        yield Folder(folder, grid)


def _write(file: Path, content: dict[str, Any], indent: int | None = None) -> None:
    with replacing(file) as draft:
        draft.write_text(json.dumps(content, indent=indent, allow_nan=False) + "\n")
