"""Running chains and other independent tasks: on local threads, or on the user's executor."""

import os
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from typing import Any

from tqdm import tqdm

from cigam_bayes.errors import InputError, for_this_reader, setting
from cigam_bayes.inference.checkpoints import Checkpoint
from cigam_bayes.inference.draws import Draws, Settings, join_chains
from cigam_bayes.inference.monitoring import Monitor, seconds_left, time_left_text

_POLL_SECONDS = 0.2
_LONG_SECONDS = 900


def run_chains(
    run_chain: Callable[..., Draws],
    settings: Settings,
    progress: bool = False,
    executor: Any = None,
    checkpoint: Checkpoint | None = None,
) -> Draws:
    """Call `run_chain(chain, monitor)` for every chain, and join the results.

    It must be picklable, release the GIL while it works, and draw only from the chain's stream.
    One that saves its state to `monitor.checkpoint` gets it back as a third argument.
    """
    chains, task = range(settings.chains), partial(_resume, run_chain)
    if executor is not None:
        task = partial(task, monitor=Monitor(None, checkpoint))
        label = "Chains" if progress else None
        return join_chains(map_tasks(task, chains, executor=executor, label=label))

    stop, workers = threading.Event(), min(settings.chains, _usable_cores())
    monitors = [Monitor(stop, checkpoint) for _ in chains]
    hint = f"A run this long can be made safe to stop: give it {setting(checkpoint='FOLDER')}."
    length, hints = settings.warmup + settings.draws, [] if checkpoint else [hint]
    with (
        progress_bar("Sampling" if progress else None, settings.chains * length) as bar,
        ThreadPoolExecutor(workers) as pool,
    ):
        bar.bar_format = "{l_bar}{bar}| {n_fmt}/{total_fmt} [{elapsed}{postfix}]"

        def show_progress() -> None:
            if progress and (left := seconds_left(monitors, settings, workers)):
                bar.set_postfix_str(time_left_text(*left), refresh=False)
                if hints and left[0] > _LONG_SECONDS and bar.n > bar.total / 50:
                    tell(hints.pop())
            bar.update(sum(monitor.iterations for monitor in monitors) - bar.n)

        results = {}
        try:
            futures = [
                pool.submit(for_this_reader(task), chain, monitors[chain]) for chain in chains
            ]
            with closing(_as_completed(futures, show_progress)) as finished:
                for chain, future in finished:
                    results[chain], monitors[chain].iterations = future.result(), length
        except KeyboardInterrupt as interrupt:
            if checkpoint is not None:
                interrupt.add_note(f"Run the same again to go on from {checkpoint.folder}.")
            raise
        finally:
            stop.set()
            bar.set_postfix_str("", refresh=False)
        bar.update(bar.total - bar.n)
    return join_chains([results[chain] for chain in chains])


def _resume(run_chain: Callable[..., Draws], chain: int, monitor: Monitor) -> Draws:
    """A chain's draws, from as far on as its checkpoint has it."""
    if monitor.checkpoint is None:
        return run_chain(chain, monitor)
    saved = monitor.checkpoint.load(chain)
    if isinstance(saved, Draws):
        return saved
    draws = run_chain(chain, monitor) if saved is None else run_chain(chain, monitor, saved)
    monitor.checkpoint.save(chain, draws)
    return draws


def map_tasks[Item, Result](
    task: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    executor: Any = None,
    label: str | None = None,
) -> list[Result]:
    """`task` of every item, in order. A `label` shows progress. A failure cancels the rest."""
    with closing(task_outcomes(task, items, executor=executor, label=label)) as outcomes:
        results = {index: outcome() for index, outcome in outcomes}
    return [results[index] for index in range(len(items))]


def task_outcomes[Item, Result](
    task: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    executor: Any = None,
    label: str | None = None,
) -> Generator[tuple[int, Callable[[], Result]]]:
    """Each item's index, and a call that gives its result or raises its error.

    With an executor they come as they finish. Without one, the call does the work.
    """
    pool = None if executor is None else as_executor(executor)
    with progress_bar(label, len(items)) as bar:
        if pool is None:
            for index, item in enumerate(items):
                yield index, partial(task, item)
                bar.update()
            return
        futures = [pool.submit(for_this_reader(task), item) for item in items]
        with closing(_as_completed(futures)) as finished:
            for index, future in finished:
                yield index, future.result
                bar.update()


def as_executor(executor: Any) -> Executor:
    """An executor as it is, or the one that a Dask client offers."""
    if hasattr(executor, "get_executor"):
        return executor.get_executor(pure=False)
    if not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}."
        )
    return executor


def progress_bar(label: str | None, total: int) -> tqdm:
    """A one-line text bar, hidden without a label. Text needs no widget to work in Jupyter."""
    # Jupyter paints standard error red, and a log file should not get ten lines a second.
    in_notebook = "ipykernel" in sys.modules
    watched = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        desc=label,
        total=total,
        disable=label is None,
        file=sys.stdout if in_notebook else sys.stderr,
        mininterval=_POLL_SECONDS if watched else 10,
        ncols=80,
    )


def tell(line: str) -> None:
    """Print a line where the progress bars go."""
    tqdm.write(line, sys.stdout if "ipykernel" in sys.modules else sys.stderr)


def _as_completed[Result](
    futures: Sequence[Future[Result]], while_waiting: Callable[[], None] = lambda: None
) -> Generator[tuple[int, Future[Result]]]:
    # Short waits, so that Ctrl-C is heard on every platform. Leaving early cancels the rest.
    pending = {future: index for index, future in enumerate(futures)}
    try:
        while pending:
            done, _ = wait(pending, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED)
            while_waiting()
            for future in done:
                yield pending.pop(future), future
    finally:
        for future in pending:
            future.cancel()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
