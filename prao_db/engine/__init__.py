"""Internal. The search, on the standard library alone. It knows no driver, only a way to fetch rows."""

from . import search
from .engine import Engine

COMPILED = not search.__file__.endswith(".py")
BUILD = "compiled" if COMPILED else "not compiled, so it is slower: reinstall with a C compiler at hand"

__all__ = ["BUILD", "COMPILED", "Engine"]
