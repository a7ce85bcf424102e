"""The two ways in which the analysis declines."""


class InputError(ValueError):
    """A file or an option cannot be used. The message names the cause and the remedy."""


class NoResult(Exception):
    """The data do not support one result. The message becomes a warning, and the rest goes on."""
