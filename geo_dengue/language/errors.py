"""This module defines the package's errors and warnings."""

from collections.abc import Iterable

from geo_dengue.language.messages import Message


class GeoDengueError(Exception):
    """A failure that the user can remedy. The message says what, where and how."""


class InputError(GeoDengueError, ValueError):
    """A scenario, option or data file that cannot be used as it is."""


class DownloadError(GeoDengueError):
    """Data that is not on this machine and could not be fetched."""


class GeoDengueWarning(UserWarning):
    """Something was skipped, repaired or assumed. Runs list these in ``summary.json``."""


class DataWarning(GeoDengueWarning):
    """Input data was incomplete or implausible."""


class ResolutionWarning(GeoDengueWarning):
    """The cells are too coarse for the answer to be converged."""


class SchematicWarning(GeoDengueWarning):
    """A built-in drawing stands in for real geography."""


def require_choice(what: str, value: object, valid: Iterable[object]) -> None:
    """Refuse a value that is not among the ``valid`` ones, and list those."""
    choices = list(valid)
    if value not in choices:
        listed = ", ".join(map(str, choices))
        raise InputError(Message("reading.unknown_choice", what=what, value=value, valid=listed))
