"""An error type that sets our own messages apart from those of the libraries that parse files."""


class FileError(ValueError):
    """Its message already names the file and the fix, so handlers re-raise it unchanged."""
