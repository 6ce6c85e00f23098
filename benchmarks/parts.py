"""The parts of a suite that the command line names."""

import importlib
import sys
from collections.abc import Sequence
from types import ModuleType


def chosen_parts(package: str, names: Sequence[str]) -> list[ModuleType]:
    if unknown := set(sys.argv[1:]) - set(names):
        sys.exit(f"There is no {min(unknown)} here. Choose from {', '.join(names)}.")
    return [importlib.import_module(f"{package}.{name}") for name in sys.argv[1:] or names]
