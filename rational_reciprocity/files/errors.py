"""Tells our own refusals of a file from the errors of the libraries that parse it."""


class FileError(ValueError):
    """The message names the file and the fix, so it is passed on as it is."""
