"""Turn an error into a message for the page."""

import logging

_logger = logging.getLogger(__name__)


def describe_fault(error: Exception, culprit: str) -> str:
    """A ValueError's own text. Any other error is logged, and blamed on `culprit`.

    Such an error is most likely a mistake in a user's class.
    """
    if isinstance(error, ValueError) and str(error):
        return str(error)
    _logger.error("The lab could not answer a request.", exc_info=error)
    return (
        f"{culprit} stopped with {type(error).__name__}: {error}. "
        "The details are where the lab was started."
    )
