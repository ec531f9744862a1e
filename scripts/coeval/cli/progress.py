"""What ``coeval run`` shows in place of Snakemake's own output."""

import os
import sys
from collections import deque
from pathlib import Path
from typing import Any, Self

from tqdm import tqdm

from coeval.io import files

_KEPT_MESSAGES, _SHOWN_LINES = 5000, 8


class Progress:
    """A bar on a terminal, and else a line for each quarter of the jobs."""

    def __init__(self) -> None:
        self._bar: tqdm[Any] | None = None
        self._quarters = -1
        self._messages: deque[str] = deque(maxlen=_KEPT_MESSAGES)
        self._errors: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        if self._bar is not None:
            self._bar.close()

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
        files.write_text(outdir / "logs" / "snakemake.log", "\n".join(self._messages))
        lines = [line for text in self._errors for line in text.splitlines() if line.strip()]
        cause = "".join(f"\n  {line[:300]}" for line in lines[:_SHOWN_LINES])
        log = os.path.join(shown, "logs", "snakemake.log")
        print(f"coeval: error: Snakemake failed.{cause}\nThe log is {log}", file=sys.stderr)
