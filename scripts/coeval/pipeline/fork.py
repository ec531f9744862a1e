"""Shares independent tasks among the cores of one job."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")


def run_all(tasks: Sequence[Callable[[], T]], cores: int) -> list[T]:
    return start(tasks, cores)()


def start(tasks: Sequence[Callable[[], T]], cores: int) -> Callable[[], list[T]]:
    """The other cores begin at once. This one joins them when it asks for the results.

    A forked process has the tasks and the imports already, and ends when none is left.

    A pool's workers would have to be sent both, and would wait for ever after a kill.
    """
    if cores < 2 or sys.platform != "linux":
        return lambda: [task() for task in tasks]
    context = multiprocessing.get_context("fork")
    try:
        taken = context.Value("i", 0)
    except OSError:  # there is no shared memory
        return start(tasks, 1)

    def work() -> dict[int, T]:
        done: dict[int, T] = {}
        while True:
            with taken.get_lock():
                number, taken.value = taken.value, taken.value + 1
            if number >= len(tasks):
                return done
            done[number] = tasks[number]()

    def serve(sender: Connection) -> None:
        for receiver in receivers:
            receiver.close()
        sender.send(work())

    receivers: list[Connection] = []
    for _ in range(cores - 1):
        receiver, sender = context.Pipe(duplex=False)
        receivers.append(receiver)
        context.Process(target=serve, args=(sender,), daemon=True).start()
        sender.close()

    def finish() -> list[T]:
        results = work()
        for receiver in receivers:
            with suppress(EOFError):
                results |= receiver.recv()
        # What failed elsewhere is done again here, where its error can be told.
        return [results[i] if i in results else task() for i, task in enumerate(tasks)]

    return finish
