"""Writing a figure to a file."""

from pathlib import Path
from typing import TYPE_CHECKING

from treeselect.core.errors import InputError
from treeselect.core.files import PathLike, check_destination, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = (".png", ".svg", ".pdf")


def check_picture(path: PathLike) -> None:
    """Refuse now, before any long work, what `save` would refuse."""
    check_target(path, "a picture", _PICTURES)


def check_target(path: PathLike, what: str, endings: tuple[str, ...]) -> None:
    check_destination(path)
    if Path(path).suffix.lower() not in endings:
        raise InputError(f"cannot write {path}: the name of {what} ends in {' or '.join(endings)}")


def save(figure: "Figure", path: PathLike) -> None:
    """Write a PNG, SVG or PDF file, as its ending says, whole or not at all."""
    check_picture(path)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=200)
