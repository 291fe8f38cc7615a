"""Imports a library that only an extra installs."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from ..model.messages import KdeError

_EXTRAS = {
    "geopandas": "geo",
    "pandas": "geo",
    "xarray": "geo",
    "matplotlib": "geo",
    "pyarrow": "dask",
}


class MissingLibrary(KdeError, ImportError):
    """Caught as either."""


def library(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        raise MissingLibrary(
            "This needs {library}, which cannot be imported ({reason}). Install it, or this "
            "package with its extra: kernel-density[{extra}].",
            library=name,
            reason=str(error),
            extra=_EXTRAS[name],
        ) from error
