"""Error messages that begin with the location of the mistake, such as a file and a line."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...parameters import Parameter


class ParameterError(ValueError):
    """The message names the parameter, so `errors_at` need not put that name before it."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


def check_value(parameter: Parameter, value: object) -> Any:
    """The value in its proper form, whether it was typed as text or not."""
    try:
        return parameter.parse(value) if isinstance(value, str) else parameter.check(value)
    except ValueError as error:
        raise ParameterError(parameter.name, str(error)) from None


@contextmanager
def errors_at(location: str) -> Iterator[None]:
    """Put the location before the message of any ValueError that is raised in the block."""
    try:
        yield
    except ValueError as error:
        is_named = isinstance(error, ParameterError) and error.name == location
        prefix = "" if is_named else location
        raise ValueError(join_message(prefix, str(error))) from error.__cause__


def join_message(*parts: str) -> str:
    """Join the parts that are not empty, with colons between them."""
    return ": ".join(filter(None, parts))
