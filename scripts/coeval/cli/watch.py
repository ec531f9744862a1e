"""Runs Snakemake, and shows its progress and our own words in place of its output."""

import ctypes
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterable
from pathlib import Path

from coeval.pipeline.console import WORDS_FILE
from coeval.results import store

_STEPS = re.compile(r"(\d+) of (\d+) steps \(")
_JOBS = re.compile(r"total +([1-9]\d*)\s*")
_NOTE = "coeval: dating "
_CAUSE = re.compile(r"[Ee]rror|Exception|Killed|Terminating")
_KEPT_LINES, _SHOWN_LINES, _BAR = 5000, 8, 24
_SECONDS_BETWEEN_NOTES = 120
_PR_SET_PDEATHSIG = 1


def watch(command: list[str], verbose: bool, outdir: Path, shown: str) -> int:
    """What Snakemake prints as a result, such as a dry run's jobs, is shown in any case."""
    last: deque[str] = deque(maxlen=_KEPT_LINES)
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as words:
        process = subprocess.Popen(
            command,
            stderr=None if verbose else subprocess.PIPE,
            env=os.environ | {WORDS_FILE: words.name},
            text=True,
            errors="replace",
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,  # noqa: PLW1509
        )
        stopped = _follow(process, last)
        said = words.read()
    sys.stderr.write(said)
    if (status := process.returncode) and stopped:
        print("coeval: stopped; the same command goes on from here", file=sys.stderr)
    elif status and not said and not verbose:
        store.write_text(outdir / "logs" / "snakemake.log", "".join(last))
        lines = [line.rstrip()[:300] for line in last if line.strip()]
        first = next((i for i, line in enumerate(lines) if _CAUSE.search(line)), -_SHOWN_LINES)
        cause = "".join(f"\n  {line}" for line in lines[first:][:_SHOWN_LINES])
        log = os.path.join(shown, "logs", "snakemake.log")
        print(f"coeval: error: Snakemake failed.{cause}\nThe log is {log}", file=sys.stderr)
    return status if status >= 0 else 1


def _end_with_parent() -> None:
    """Or Snakemake would go on unseen after a ``kill -9``, and hold the outdir."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _follow(process: "subprocess.Popen[str]", last: deque[str]) -> bool:
    """Returns whether we were told to stop. Snakemake then ends its own jobs."""
    received = []

    def stop(number: int, _frame: object) -> None:
        received.append(number)
        if number != signal.SIGINT:  # which a terminal sends to Snakemake too
            process.terminate()

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    with process:
        _show(process.stderr or (), last)
    for number, handler in before.items():
        signal.signal(number, handler)
    return bool(received)


def _show(lines: Iterable[str], last: deque[str]) -> None:
    progress = _Bar() if sys.stderr.isatty() else _Lines()
    for line in lines:
        last.append(line)
        if steps := _STEPS.match(line):
            progress.step(int(steps[1]), int(steps[2]))
        elif jobs := _JOBS.fullmatch(line):
            progress.step(0, int(jobs[1]))
        elif line.startswith(_NOTE):
            progress.note(line.strip())
    progress.close()


class _Lines:
    """A line for each quarter of the jobs, and now and then one from a long job."""

    def __init__(self) -> None:
        self._quarters, self._due = -1, 0.0

    def step(self, done: int, total: int) -> None:
        if (quarters := 4 * done // total) > self._quarters and done < total:
            self._quarters = quarters
            print(f"coeval: {done} of {total} jobs done", file=sys.stderr, flush=True)

    def note(self, text: str) -> None:
        if time.monotonic() > self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_NOTES
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _Bar:
    def __init__(self) -> None:
        self._text = ""

    def step(self, done: int, total: int) -> None:
        self._text = f"coeval: [{'#' * (_BAR * done // total):-<{_BAR}}] {done} of {total} jobs"
        self._draw(self._text)

    def note(self, text: str) -> None:
        self._draw(f"{self._text}; {text.removeprefix('coeval: ')}")

    def close(self) -> None:
        if self._text:
            self._draw("")

    def _draw(self, text: str) -> None:
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        print(f"\r{text[: width - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
