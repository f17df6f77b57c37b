"""What all pictures share. They need matplotlib, which the `plot` extra installs."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from _fastsmt.support.errors import ArgumentTypeError, InputError, MissingFileError
from fastsmt._support.checks import PathLike
from fastsmt._support.extras import needing_extra
from fastsmt._support.files import open_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAIN_COLOUR = "#0072b2"

_SUFFIXES = (".png", ".svg", ".pdf")


def check_plotting(path: PathLike) -> None:
    """Fail now, and not after the work, if no picture could be drawn into `path`."""
    if not isinstance(path, str | os.PathLike):
        raise ArgumentTypeError(f"expected the name of a plot, not a {type(path).__name__}")
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name of a plot must end in one of {', '.join(_SUFFIXES)}")
    if not Path(path).parent.is_dir():
        raise MissingFileError(f"{path}: there is no folder {Path(path).parent}; make it first")
    with needing_extra("plot", "a plot"):
        import matplotlib  # noqa: F401


def new_figure(path: PathLike, *, height: float, width: float = 7) -> "Figure":
    check_plotting(path)
    from matplotlib.figure import Figure  # without pyplot, it needs no display

    return Figure((width, height), dpi=120, layout="constrained")


def save_figure(figure: "Figure", path: PathLike) -> None:
    with open_output(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower())
