"""Imports dash-mantine-components so that each component loads when it is first used.

A plain import builds all 190 of them, which is the slowest single step of the server's start.
"""

import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = "dash_mantine_components"


def import_lazily() -> None:
    """Call it before the package's first import; after that it does nothing."""
    if PACKAGE in sys.modules:
        return
    # Dash generates this module for every component library; it only imports each component.
    nothing: Any = ModuleType(f"{PACKAGE}._imports_")
    nothing.__all__ = []
    sys.modules[nothing.__name__] = nothing
    package: Any = importlib.import_module(PACKAGE)

    def load(name: str) -> Any:
        file = Path(package.__file__).with_name(f"{name}.py")
        found = importlib.util.spec_from_file_location(f"{PACKAGE}.{name}", file)
        if not (name[0].isupper() and file.is_file() and found and found.loader):
            raise AttributeError(f"module {PACKAGE!r} has no attribute {name!r}")
        module = importlib.util.module_from_spec(found)
        found.loader.exec_module(module)
        setattr(package, name, getattr(module, name))
        return getattr(module, name)

    package.__getattr__ = load
    # Dash serves a library's scripts once it has seen one of its components.
    load("MantineProvider")
