"""Provenance records, without the host name that tskit's standard record holds."""

import json
import platform
from typing import Any

import numpy as np
import tskit

from treeselect.core.version import __version__


def record(tables: tskit.TableCollection, command: str, **parameters: Any) -> None:
    provenance = {
        "schema_version": "1.0.0",
        "software": {"name": "treeselect", "version": __version__},
        "parameters": {"command": command, **parameters},
        "environment": {
            "os": {"system": platform.system(), "machine": platform.machine()},
            "python": {"version": platform.python_version()},
            "libraries": {
                "tskit": {"version": tskit.__version__},
                "numpy": {"version": np.__version__},
            },
        },
    }
    tables.provenances.add_row(json.dumps(provenance, allow_nan=False))
