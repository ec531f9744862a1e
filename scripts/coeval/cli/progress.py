"""What ``coeval run`` shows in place of Snakemake's own output."""

import errno
import os
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from threading import Thread
from typing import Any

from tqdm import tqdm

from coeval.errors import cannot_write
from coeval.io import files

_KEPT_MESSAGES, _SHOWN_LINES = 5000, 8
_DISK_IS_FULL = [os.strerror(number) for number in (errno.ENOSPC, errno.EDQUOT)]


class Progress:
    """A bar on a terminal, and else a line for each quarter of the jobs."""

    def __init__(self) -> None:
        self._bar: tqdm[Any] | None = None
        self._quarters = -1
        self._messages: deque[str] = deque(maxlen=_KEPT_MESSAGES)
        self._errors: list[str] = []

    @contextmanager
    def showing(self) -> Iterator[None]:
        """A block in which the jobs' standard error shows only what coeval has to say.

        The rest, such as Python's traceback at Ctrl-C, is kept for the log.
        """
        reading, writing = os.pipe()
        listener = Thread(target=self._listen, args=[reading], daemon=True)
        with open(os.dup(2), "w", buffering=1, errors="backslashreplace") as real:
            own = real if sys.stderr is sys.__stderr__ else sys.stderr
            os.dup2(writing, 2)
            os.close(writing)
            with redirect_stderr(own):
                listener.start()
                try:
                    yield
                finally:
                    os.dup2(real.fileno(), 2)
                    listener.join(timeout=1)  # a job that lives on holds the pipe open
                    if self._bar is not None:
                        self._bar.close()

    def _listen(self, pipe: int) -> None:
        with open(pipe, errors="backslashreplace") as stream:
            for line in stream:
                if line.startswith("coeval: ") and not line.startswith("coeval: error"):
                    tqdm.write(line, sys.stderr, end="")
                else:
                    self.keep(line.rstrip(), is_error=line.startswith("coeval"))

    def step(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            if self._bar is None:
                form = "coeval: [{bar:24}] {n} of {total} jobs"
                self._bar = tqdm(
                    total=total, bar_format=form, ascii="-#", leave=False, ncols=80, nrows=2
                )
            self._bar.n, self._bar.total = done, total
            self._bar.refresh()
        elif (quarters := 4 * done // total) > self._quarters and done < total:
            self._quarters = quarters
            print(f"coeval: {done} of {total} jobs done", file=sys.stderr, flush=True)

    def keep(self, message: str, is_error: bool) -> None:
        self._messages.append(message)
        self._errors += [message] * is_error

    def explain_failure(self, outdir: Path, shown: str) -> None:
        """Says why Snakemake failed, or a job was killed. ``shown`` is the outdir as typed."""
        if any("on user request" in text or "Will exit after" in text for text in self._messages):
            print("coeval: stopped; the same command goes on from here", file=sys.stderr)
            return
        for cause in _DISK_IS_FULL:
            if any(cause in text for text in self._messages):
                print(f"coeval: error: {cannot_write(f'{shown}: {cause}')}", file=sys.stderr)
                return
        files.write_text(outdir / "logs" / "snakemake.log", "\n".join(self._messages))
        lines = [line for text in self._errors for line in text.splitlines() if line.strip()]
        cause = "".join(f"\n  {line[:300]}" for line in lines[:_SHOWN_LINES])
        log = os.path.join(shown, "logs", "snakemake.log")
        print(f"coeval: error: Snakemake failed.{cause}\nThe log is {log}", file=sys.stderr)
