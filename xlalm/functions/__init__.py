"""The cell functions, callable from Python as `alm_annuity` and so on.

Lists stand for ranges, and bad input raises `InputError`, which is a `ValueError`. Every function
declared with `cell_function` in a module of this package is found here, in Excel and in the docs.
"""

from collections.abc import Callable
from typing import Any

from xlalm.functions.registry import all_functions


def __getattr__(name: str) -> Callable[..., Any]:
    if name.startswith("alm_"):
        for function in all_functions():
            if function.name.lower() == name:
                globals()[name] = function.call
                return function.call
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [function.name.lower() for function in all_functions()]
