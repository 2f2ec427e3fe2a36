"""A full disk and Ctrl-C, as real as a test can make them."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest


@contextmanager
def files_limited_to(size):
    """As `ulimit -f` does: the system refuses to write past so many bytes of any file."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@contextmanager
def ctrl_c_heard():
    """A job that a shell starts in the background ignores it."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def start_a_program_that_reads_its_input(_):
    script = "import sys; print(repr(sys.stdin.read()))"
    return subprocess.call([sys.executable, "-c", script], timeout=60)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
