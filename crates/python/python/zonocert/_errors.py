"""The exceptions. Their messages are those of the command line."""


class ZonocertError(Exception):
    """The base of this package's exceptions."""


class NotProvedError(ZonocertError):
    """No envelope was found, or a step of a certificate's proof fails."""


class InputError(ZonocertError, ValueError):
    """A problem, a certificate or an argument is malformed or past a limit."""


class FileError(InputError, OSError):
    """A file cannot be read or written."""


class OutsideError(ZonocertError):
    """The envelope allows no inputs at this state."""


class RoundedWarning(UserWarning):
    """The envelope has no width at this state, so the filter's answer is only next to an allowed input."""
