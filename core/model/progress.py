"""Feedback for a person at a terminal or in a notebook."""

from __future__ import annotations

import sys
import time
from typing import TextIO

from .feedback import Quiet
from .messages import Message

_WIDTH = 30


class ProgressBar(Quiet):
    """Draws a bar on `stream`, by default stderr. With `log`, it also prints each choice made."""

    def __init__(self, log: bool = False, stream: TextIO | None = None) -> None:
        self._log, self._stream = log, stream
        self._percent, self._start = -1, 0.0

    def progress(self, share: float) -> None:
        percent = int(100 * share)
        if percent == self._percent or (percent == 100 and self._percent < 0):
            return
        if self._percent < 0:
            self._start = time.monotonic()
        bar = "#" * (_WIDTH * percent // 100)
        self._write(f"\r[{bar:{_WIDTH}}] {percent:3}%  {time.monotonic() - self._start:.0f} s")
        self._percent = percent
        if percent == 100:
            self._percent = -1
            self._write("\n")

    def info(self, message: Message) -> None:
        if self._log:
            self._write(f"\r{message!s:{_WIDTH + 16}}\n")

    def warn(self, message: Message) -> None:
        self._write(f"\r{'':{_WIDTH + 16}}\r")
        super().warn(message)

    def _write(self, text: str) -> None:
        print(text, end="", file=self._stream or sys.stderr, flush=True)
