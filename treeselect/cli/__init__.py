"""The `treeselect` command. Each module here parses one command, calls the library and prints.

They import the library inside their functions, so that `--help` does not wait for it.
"""

import atexit
import functools
import gc
import importlib
import io
import logging
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from treeselect import InputError, TreeselectWarning, __version__
from treeselect.core.notes import logger

_COMMANDS = (
    "demo simulate reconstruct rank evaluate shape neutrality mutations study forecast backtest "
    "convert report"
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _until_pipe_closes(command: Callable[..., None]) -> Callable[..., None]:
    """A reader that has seen enough, as `head` has, is no error."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    return guarded


for _name in _COMMANDS.split():
    _module = importlib.import_module(f"treeselect.cli.{_name}")
    app.command(_name)(_until_pipe_closes(_module.command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"treeselect {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Rank genomes by fitness from the shape of their genealogy."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: with status 2 and one message if the input was bad."""
    # Importing and parsing make millions of objects and no garbage. Collecting at the usual pace,
    # and once more at exit, would take a third of a short command's time.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A table is the same here as in a file.
        sys.stdout.reconfigure(encoding="utf-8")
    handler, level = logging.StreamHandler(sys.stderr), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", TreeselectWarning)
            warnings.showwarning = _show_warning
            app(arguments, prog_name="treeselect")
    except InputError as error:
        _fail(str(error))
    except MemoryError:
        _fail("there is not enough memory for this input")
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _fail(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)
