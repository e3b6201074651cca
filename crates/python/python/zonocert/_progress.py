"""One line that tells how far `certify` is, and is rewritten in place. Notebooks and terminals both obey `\\r`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

_BAR = 20


class _Line:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._started = time.monotonic()
        self._text = ""

    def show(self, stage: str, fraction: float, size: float) -> None:
        text = f"certify: {time.monotonic() - self._started:.0f} s"
        if stage:
            bar = "=" * round(_BAR * min(1.0, max(0.0, fraction)))
            text += f", {stage} [{bar:{_BAR}}]"
        if size > 0:
            text += f" {100 * size:.1f}% of the bounds' width"
        self.replace(text)

    def replace(self, text: str) -> None:
        if text != self._text:
            self._stream.write(f"\r{text:{len(self._text)}}" + ("" if text else "\r"))
            self._stream.flush()
            self._text = text


@contextmanager
def shown(progress: bool | None) -> Iterator[Callable[[str, float, float], None] | None]:
    """Gives what to call with each report, if anything, and clears the line at the end."""
    in_notebook = "ipykernel" in sys.modules
    # A notebook paints standard error red.
    stream = sys.stdout if in_notebook else sys.stderr
    if stream is None or not (in_notebook or stream.isatty() if progress is None else progress):
        yield None
        return
    line = _Line(stream)
    line.show("", 0, 0)
    try:
        yield line.show
    finally:
        line.replace("")
