"""The one error that bad input raises."""


class InputError(ValueError):
    """A file, spec or option that cannot be used. The message gives the place and the cause."""
