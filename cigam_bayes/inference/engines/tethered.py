"""A call in a process of its own, which ends with ours, together with all that it started.

Neither stanli nor cmdstanpy can be stopped from another thread, and both report progress by
printing. A process can be stopped at once, its output is ours alone, and a crash in an engine
does not take the user's notebook with it. The child ends when its standard input closes, which
happens however its parent ends. The call and its result go through pipes, and so need no disk.
"""

import io
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from cigam_bayes.errors import EngineError

_RESULT_FOLLOWS = b"\0result\0"  # Python's start-up files may have printed before it


def call_tethered(
    call: Callable[[Path], Any],
    read: Callable[[Iterable[str]], object],
    while_waiting: Callable[[], object] = lambda: None,
    scratch_in: Path | None = None,
) -> tuple[int, Any]:
    """The exit code and the result of `call(scratch folder)`, which must be picklable.

    `read` is given the lines that it prints. `while_waiting` stops it by raising.
    """
    try:
        folder = tempfile.TemporaryDirectory("", "cigam-", scratch_in, ignore_cleanup_errors=True)
    except OSError as error:
        raise EngineError(
            f"Stan needs a temporary folder, and none could be made: {error.strerror}. "
            "Make room, or set TMPDIR to a folder that has some."
        ) from error
    answer = io.BytesIO()
    with folder as scratch, _start(scratch) as child:
        assert child.stdin and child.stdout and child.stderr
        lines = io.TextIOWrapper(child.stderr, "utf-8", "replace")
        readers = [
            threading.Thread(target=read, args=(lines,), daemon=True),
            threading.Thread(target=shutil.copyfileobj, args=(child.stdout, answer), daemon=True),
        ]
        try:
            for reader in readers:
                reader.start()
            with suppress(OSError):  # it has ended already, and its output says why
                pickle.dump(pickle.dumps(call), child.stdin)
                child.stdin.flush()
            for reader in readers:
                while reader.is_alive():
                    reader.join(0.1)
                    while_waiting()
            child.wait()
        finally:
            with suppress(OSError):
                child.stdin.close()
            try:
                child.wait(2)
            except subprocess.TimeoutExpired:
                _kill_tree(child.pid)
            for reader in filter(threading.Thread.is_alive, readers):
                reader.join(2)
    if child.returncode != 0:
        return child.returncode, None
    return 0, pickle.loads(answer.getvalue().partition(_RESULT_FOLLOWS)[2])


def _start(scratch: str) -> subprocess.Popen[bytes]:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "PYTHONIOENCODING": "utf-8",
        "TMPDIR": scratch,  # so that a stopped CmdStan or compiler leaves no files behind
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-u", "-P", "-m", __name__, scratch],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        start_new_session=True,
    )


def _kill_tree(leader: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], check=False)
    else:
        with suppress(ProcessLookupError):
            os.killpg(leader, signal.SIGKILL)


def _end_with_parent(tether: int, scratch: Path, ending: threading.Event) -> None:
    os.read(tether, 1)
    ending.set()
    if sys.platform != "win32":
        # Unlike a kill, this lets make remove a half-written target in CmdStan's own folder.
        with suppress(OSError):
            os.killpg(os.getpid(), signal.SIGTERM)
        time.sleep(0.2)
    shutil.rmtree(scratch, ignore_errors=True)
    _kill_tree(os.getpid())


def _take_pipes() -> tuple[int, IO[bytes]]:
    """Our own ends of standard input and output, which programs that we start do not inherit.

    On Windows, a program hangs as it starts if a thread is reading the pipe that is its input.
    """
    tether, results = os.dup(0), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return tether, results


def _child(scratch: Path) -> None:
    request = pickle.load(sys.stdin.buffer)
    tether, results = _take_pipes()
    ending = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: None if ending.is_set() else _kill_tree(os.getpid()))
    watcher = threading.Thread(target=_end_with_parent, args=(tether, scratch, ending), daemon=True)
    watcher.start()
    try:
        result = pickle.loads(request)(scratch)
    except (RuntimeError, ValueError, OSError) as error:
        sys.exit(str(error))
    finally:
        if ending.is_set():
            watcher.join()
    with results:
        results.write(_RESULT_FOLLOWS)
        pickle.dump(result, results)


if __name__ == "__main__":
    _child(Path(sys.argv[1]))
