"""The exceptions. Their messages are those of the command line."""


class ZonocertError(Exception):
    """The base of this package's exceptions."""


class NotProvedError(ZonocertError):
    """No envelope was found, a given one was not proved, or a step of a certificate's proof fails."""


class InputError(ZonocertError, ValueError):
    """A problem, a certificate or an argument is malformed or past a limit."""


class FileError(InputError, OSError):
    """A file cannot be read or written."""


class OutsideError(ZonocertError):
    """The envelope allows no inputs at this state."""


class EndedError(OutsideError):
    """The envelope allows no inputs at this state, and the problem's `until` holds there. Nothing more is claimed."""


class MismatchError(ZonocertError):
    """An environment took a step that the certificate's model cannot take, so the proof is not about it.

    `state` names the state that misses by most, and `difference` is its value less the model's nearest.
    """

    # A vector environment raises a worker's error again from one argument.
    def __init__(self, message: object, state: str | None = None, difference: float | None = None) -> None:
        super().__init__(message)
        if isinstance(message, MismatchError):
            state, difference = message.state, message.difference
        self.state: str | None = state
        self.difference: float | None = difference


class ProblemWarning(UserWarning):
    """A problem may not say what its author meant: a variable is unused, or a listed value was rounded or moved."""


class RoundedWarning(UserWarning):
    """The envelope has no width at this state, so the filter's answer is only next to an allowed input."""
