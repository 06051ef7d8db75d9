"""The error that bad input raises, and the one that a failed check does."""


class InputError(ValueError):
    """A file, spec or option that cannot be used. The message gives the place and the cause."""


class WrongCode(Exception):
    """A code, or a result, is not what it was said to be."""
