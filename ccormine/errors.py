"""What can go wrong. A message names the cause and the remedy."""


class CcormineError(ValueError):
    """The input cannot be used, or the output cannot be written."""


class OptionError(CcormineError):
    """An option has a value that no input could make right."""


class CcormineWarning(UserWarning):
    """Something in the data was left out, or read in a way that should be checked."""
