"""The package's errors and warnings."""


class IbdError(ValueError):
    """The base of every error that the package raises on purpose.

    It is a `ValueError`. Its message says what was wrong and what to try.
    """


class TooLarge(IbdError):
    """The request is past one of the documented size limits."""


class IbdWarning(UserWarning):
    """The base of every warning that the package gives.

    It is a `UserWarning`, so the usual filters of `warnings` apply to it.
    """
