"""Imports the packages that only some methods need."""

import importlib
from typing import Any


def pyplot() -> Any:
    """The module `matplotlib.pyplot`."""
    return _require("matplotlib.pyplot", "plot()", "plot")


def xarray() -> Any:
    """The module `xarray`."""
    return _require("xarray", "to_xarray()", "xarray")


def _require(module: str, user: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{user} needs {package}, which is spinon's extra '{extra}': run `pip install {package}`",
            name=package,
        ) from error
