"""The exceptions that coeval raises for expected failures."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """A mistake in the user's files or settings. The message gives the cause and the remedy."""


class NoEventsError(InputError):
    """A valid tree that is not a reconciliation, such as a starting tree."""


class CheckError(Exception):
    """The checker rejected a result. The message states the rule that was broken."""


class ChangedError(Exception):
    """A file is not what the run was planned with. Unlike an ``InputError``, it gets no row."""


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Puts the place, such as a file, before the message of an input's or the checker's error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except CheckError as error:
        raise CheckError(f"{place}: {error}") from None


def cannot_write(error: OSError | str) -> str:
    return f"{error}; check the free space and the write permissions, and run again"
