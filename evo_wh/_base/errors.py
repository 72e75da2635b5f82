"""The ways in which a call can fail."""

from __future__ import annotations

#: The level at which the library logs what was read. The command line always shows it.
UNDERSTOOD = 25


class InputError(ValueError):
    """Bad input or usage. The message names the place and the remedy."""


class OperatorError(RuntimeError):
    """An operator raised, or returned something that its slot does not allow."""


class WorkerError(RuntimeError):
    """No worker could be started, or a task could not be done on any."""
