"""The errors and warnings that callers can catch."""


class PraoError(Exception):
    """Base of every error. `message` names the cause and `hint` the remedy."""

    def __init__(self, message: str, hint: str | None = None, sqlstate: str | None = None) -> None:
        super().__init__(f"{message}\nHint: {hint}" if hint else message)
        self.message = message
        self.hint = hint
        self.sqlstate = sqlstate


class InputError(PraoError, ValueError):
    """An argument, row or file that cannot be used."""


class ConnectionFailed(PraoError):
    """The server could not be reached, or went away."""


class DatabaseError(PraoError):
    """The database refused for a reason other than the input."""


class MissingExtra(PraoError):
    """An optional dependency is not installed."""


class PraoWarning(UserWarning):
    """The answer stands, but rests on something the caller should know, such as missing weather."""
