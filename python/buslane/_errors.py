"""The exceptions. Their text is the command's message: place, cause and remedy."""


class Error(Exception):
    """The work could not be done."""

    __module__ = "buslane"


class InputError(Error, ValueError):
    """A manifest, a file or a layout is wrong."""

    __module__ = "buslane"
