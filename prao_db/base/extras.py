"""Optional dependencies."""

from importlib import import_module

from .errors import MissingExtra


def require(extra: str, *modules: str) -> None:
    """Check that an extra's modules import, or say how to install them."""
    for module in modules:
        try:
            import_module(module)
        except ImportError as error:
            raise MissingExtra(
                f"this needs the package {module}, from the '{extra}' extra ({error})",
                f'In the prao-db checkout, run: pip install ".[{extra}]"',
            ) from error
