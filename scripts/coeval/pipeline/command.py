"""One call of Snakemake: making the plan, locking the outdir and printing the final summary."""

import atexit
import gc
import json
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from coeval.errors import InputError, cannot_write
from coeval.io import files
from coeval.pipeline.digests import digest
from coeval.pipeline.job import ANNOUNCED, ERROR, rare_collection
from coeval.pipeline.ownership import clear_outdated, clear_partial, expect_records, make_room
from coeval.pipeline.plan import OWNER, Plan, state_of
from coeval.pipeline.planning import UnsavedPlan, make_plan
from coeval.pipeline.snakemake_bridge import Host, refuse
from coeval.pipeline.stages import stages_on
from coeval.present.words.console import closing_words
from coeval.reading.discover import RESULTS_MARK
from coeval.results import store
from coeval.results.run import Run
from coeval.settings import Settings

AT_END = ExitStack()
"""Callbacks for after Snakemake's output. Snakemake calls no handler if no job is due."""
atexit.register(AT_END.close)


class Command:
    """One call of Snakemake. Nothing is written before ``claim``, and then only if jobs may run."""

    def __init__(self, settings: Settings, host: Host) -> None:
        self.settings, self.host, self.state = settings, host, state_of(settings)
        self.outdir = settings.path(settings.outdir).absolute()
        self._claimed = self._saved = self._started = self._succeeded = False
        self.content = self.state / "content"
        """In a module the names of outputs do not change with the input, but this file does."""
        self.begun = self.state / "begun"
        """A file as new as the state folder. It makes a module that lost its state plan again."""
        self._error = (self.state / ERROR).absolute()  # Snakemake changes folder before it ends
        self._announced = (self.state / ANNOUNCED).absolute()

    @cached_property
    def _unsaved(self) -> UnsavedPlan:
        try:
            with rare_collection():
                return make_plan(self.settings, self.host.is_module)
        except InputError as error:
            refuse(error)

    @cached_property
    def plan(self) -> Plan:
        return self._unsaved.plan if self.host.is_main else Plan.load(self.state)

    def claim(self, prefix: str) -> None:
        """Lock the outdir. ``prefix`` is what the rules put before the paths in it."""
        if self._claimed or not self.host.is_main:
            return
        self._claimed = True
        self.host.redo_incomplete()
        if not self.host.executes:
            return
        try:
            self.host.require_plain([self.settings.outdir, str(self.outdir)])
            self.outdir.mkdir(parents=True, exist_ok=True)
            AT_END.enter_context(locked(self.outdir, self.settings.outdir))
        except InputError as error:
            refuse(error)
        except OSError as error:
            cause = f"cannot write to the outdir {self.settings.outdir} ({error.strerror})"
            refuse(InputError(f"{cause}; check the path and rights"))
        outputs = (path for stage in stages_on(self.settings) for path in stage.outputs.values())
        self.host.release_locks([prefix + path for path in outputs], f"{prefix}work/")
        clear_partial(self.outdir)
        self.state.mkdir(parents=True, exist_ok=True)
        self._error.unlink(missing_ok=True)
        self._announced.unlink(missing_ok=True)
        if prefix or self.settings.relative_to != ".":
            (self.outdir / RESULTS_MARK).open("a").close()
        if self.host.is_module:
            self.content.open("a").close()
            self.begun.open("a").close()
        else:
            AT_END.callback(self._print_outcome)

    def stored_plan(self) -> Plan:
        """The plan, where the jobs will find it. After ``claim``."""
        if not self._saved and self.host.executes:
            self._saved = True
            try:
                self._store_plan()
            except OSError as error:
                refuse(InputError(cannot_write(error)))
        return self.plan

    def _store_plan(self) -> None:
        files.write_text(self.outdir / OWNER, self._unsaved.save().token)
        for old, new in make_room(self.plan):
            old, new = (os.path.join(self.settings.outdir, name) for name in (old, new))
            print(
                f"coeval: warning: {old} was not written by coeval, or has been edited, "
                f"so it was renamed {new} to make room for a result",
                file=sys.stderr,
            )
        if (self.outdir / self.plan.record("paper")).exists():  # there may be nothing to do
            expect_records(self.plan)
        content = digest([[*self.plan.batches], self._unsaved.tasks["passed_over"]])
        if self.host.is_module and self.content.read_text() != content:
            files.write_text(self.content, content)

    def start(self) -> None:
        self._started = True
        # The search for a species tree can still fail on a mistyped name. Its last job clears.
        if not self.settings.reads_plain or (self.outdir / self.plan.record("species")).exists():
            clear_outdated(self.plan)

    def succeed(self) -> None:
        self._succeeded = True
        self.host.stop_timers()

    def _print_outcome(self) -> None:
        gc.freeze()  # or Python would scan the whole plan as it ends
        record, page = (self.outdir / self.plan.record(stage) for stage in ("run", "page"))
        if (self._succeeded or (not self._started and page.exists())) and record.exists():
            said = store.read_json(self._announced)["warnings"] if self._announced.exists() else ()
            sys.stderr.write(closing_words(Run(record), self.settings.outdir, said))
        elif not self._succeeded and self._error.exists():
            cause = store.read_json(self._error)
            log = os.path.join(self.settings.outdir, cause["log"])
            print(f"{cause['message']}\nThe log is {log}", file=sys.stderr)


# The lock that keeps an outdir to one run at a time. It is released when its process ends.

OWNER_NOTE = ".coeval-lock"
"""A file with the run's host and process, since a lock may be invisible on another host."""


@contextmanager
def locked(outdir: Path, shown: str) -> Iterator[None]:
    """Holds the outdir for this run, or refuses. ``shown`` is the outdir as the user typed it."""
    note, host, pid = outdir / OWNER_NOTE, socket.gethostname(), 0
    with suppress(OSError, ValueError, LookupError, TypeError):
        owner = json.loads(note.read_text())
        if (pid := owner["pid"]) and owner["host"] != host:
            raise InputError(
                f"the outdir {shown} is locked by process {pid} on the host {owner['host']}, which "
                "cannot be checked from here; if that run has ended, delete "
                + os.path.join(shown, OWNER_NOTE)
            )
    with ExitStack() as stack:
        is_taken = False
        try:
            stack.enter_context(FileLock(outdir / ".snakemake" / "coeval.lock", timeout=0))
        except Timeout:
            is_taken = True
        except (NotImplementedError, OSError):  # the file system has no locks
            is_taken = bool(pid) and psutil.pid_exists(pid)
        if is_taken:
            process = f" (process {pid})" if pid else ""
            raise InputError(
                f"another run{process} is using the outdir {shown}; "
                "wait for it, stop it, or choose another outdir"
            )
        note.write_text(json.dumps({"host": host, "pid": os.getpid()}))
        stack.callback(note.unlink, missing_ok=True)
        yield
