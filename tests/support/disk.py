"""A disk that fills up."""

import sys
from contextlib import contextmanager

import pytest


@contextmanager
def full_after(size):
    """No file of this process can grow past so many bytes. Python ignores the signal for that."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)  # which would be left cut short
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
