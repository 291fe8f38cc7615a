"""How a long computation reports to its caller and learns that it should stop."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from .messages import Cancelled, KdeWarning, Message

_CORE = __name__.rsplit(".", 2)[0]

Check = Callable[[], None]  # raises if the run was cancelled


class Feedback(Protocol):
    def progress(self, share: float) -> None:
        """Report the share of the work that is done, from 0 to 1."""

    def is_cancelled(self) -> bool:
        """May be called from any thread."""

    def info(self, message: Message) -> None:
        """Explain a choice."""

    def warn(self, message: Message) -> None:
        """Say why the result may mislead."""


class Quiet:
    """The default: no log, and warnings through Python's `warnings`."""

    def progress(self, share: float) -> None:
        pass

    def is_cancelled(self) -> bool:
        return False

    def info(self, message: Message) -> None:
        pass

    def warn(self, message: Message) -> None:
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__name__", "").startswith(_CORE):
            frame, level = frame.f_back, level + 1
        text = str(message).replace("SUSPECT_ROWS 1", 'suspect_rows="keep"')
        warnings.warn(text, KdeWarning, stacklevel=level)


QUIET = Quiet()


@dataclass(frozen=True)
class Stage:
    """One stretch of the parent's progress bar."""

    parent: Feedback
    start: float
    end: float

    def progress(self, share: float) -> None:
        self.parent.progress(self.start + share * (self.end - self.start))

    def is_cancelled(self) -> bool:
        return self.parent.is_cancelled()

    def info(self, message: Message) -> None:
        self.parent.info(message)

    def warn(self, message: Message) -> None:
        self.parent.warn(message)


def muted(feedback: Feedback) -> Feedback:
    """For a helper computation: it can be cancelled, but says nothing."""
    return _Muted(feedback)


class _Muted(Quiet):
    def __init__(self, parent: Feedback) -> None:
        self._parent = parent

    def is_cancelled(self) -> bool:
        return self._parent.is_cancelled()

    def warn(self, message: Message) -> None:
        pass


class Prefixed:
    """For parts of one run, such as its bands: a warning names its part, and is given once."""

    def __init__(self, parent: Feedback, part: str = "", given: set[str] | None = None) -> None:
        self._parent, self._part, self._given = parent, part, set() if given is None else given

    def about(self, part: str, start: float = 0.0, end: float = 0.0) -> Prefixed:
        """`start` and `end` are its stretch of the progress bar, if it has one."""
        parent = Stage(self._parent, start, end) if end else _Unmeasured(self._parent, 0, 0)
        return Prefixed(parent, part, self._given)

    def progress(self, share: float) -> None:
        self._parent.progress(share)

    def is_cancelled(self) -> bool:
        return self._parent.is_cancelled()

    def info(self, message: Message) -> None:
        pass

    def warn(self, message: Message) -> None:
        if message.template not in self._given:
            self._given.add(message.template)
            self._parent.warn(Message("{part}: {message}", part=self._part, message=message))


class _Unmeasured(Stage):
    def progress(self, share: float) -> None:
        pass


class Recorder(Quiet):
    """Keeps what is said, to be sent elsewhere and said there."""

    def __init__(self) -> None:
        self.said: list[tuple[bool, Message]] = []  # whether it is a warning, and the message

    def info(self, message: Message) -> None:
        self.said.append((False, message))

    def warn(self, message: Message) -> None:
        self.said.append((True, message))

    def replay(self, feedback: Feedback) -> None:
        for is_warning, message in self.said:
            (feedback.warn if is_warning else feedback.info)(message)


def as_check(feedback: Feedback) -> Check:
    """`checkpoint` for code that takes no feedback."""
    return partial(checkpoint, feedback)


def checkpoint(feedback: Feedback, share: float | None = None) -> None:
    """Raise `Cancelled` if asked to stop; otherwise report progress."""
    if feedback.is_cancelled():
        raise Cancelled
    if share is not None:
        feedback.progress(share)
