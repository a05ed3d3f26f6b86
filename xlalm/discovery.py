"""Find a package's own modules, so that a new study, template or function needs no list edited."""

import importlib
import pkgutil
from functools import cache
from typing import Any


@cache
def module_names(package: str) -> tuple[str, ...]:
    path = importlib.import_module(package).__path__
    return tuple(sorted(module.name for module in pkgutil.iter_modules(path)))


def find(package: str, name: str, attribute: str) -> Any:
    """`attribute` of the module called `name`, or None. Only listed modules are ever imported."""
    module = name.replace("-", "_")
    if module not in module_names(package):
        return None
    return getattr(importlib.import_module(f"{package}.{module}"), attribute, None)


def find_all(package: str, attribute: str) -> list[Any]:
    found = (find(package, name, attribute) for name in module_names(package))
    return [item for item in found if item is not None]
