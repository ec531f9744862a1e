"""One call of Snakemake, from making the plan and taking the outdir to its last words."""

import atexit
import gc
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from coeval.errors import InputError
from coeval.inputs.discover import RESULTS_MARK
from coeval.pipeline.collector import rare_collection
from coeval.pipeline.console import refuse, say
from coeval.pipeline.digests import digest
from coeval.pipeline.host import Host
from coeval.pipeline.job import ERROR
from coeval.pipeline.lock import release_snakemake, take_lock
from coeval.pipeline.plan import Plan
from coeval.pipeline.planning import Draft, draft_plan, outline, state_of
from coeval.pipeline.tidy import clear_outdated, clear_partial
from coeval.results import store
from coeval.results.closing import closing_words
from coeval.results.run import Run
from coeval.settings import Settings


class Command:
    """Nothing is written before ``claim``, and then only if jobs may run."""

    def __init__(self, settings: Settings, host: Host) -> None:
        self.settings, self.host, self.state = settings, host, state_of(settings)
        self.outdir = settings.path(settings.outdir).absolute()
        self._claimed = self._saved = self._started = self._succeeded = False
        self._content, self._begun = Path(self.state, "content"), Path(self.state, "begun")
        self._error = Path(self.state, ERROR).absolute()  # Snakemake changes folder before it ends

    @cached_property
    def _draft(self) -> Draft:
        try:
            with rare_collection():
                return draft_plan(self.settings, self.host.is_module)
        except InputError as error:
            refuse(error)

    @cached_property
    def plan(self) -> Plan:
        return self._draft.plan if self.host.is_main else Plan.load(self.state)

    @property
    def outline(self) -> Plan:
        """Enough to name the outputs. A module cannot look at its inputs yet."""
        return outline(self.settings) if self.host.is_module else self.plan

    def claim(self, path: Callable[[str], str], outputs: Sequence[str]) -> None:
        """``path`` spells a file of the outdir as the rules do."""
        if self._claimed or not self.host.is_main:
            return
        self._claimed = True
        self.host.redo_incomplete()
        if not self.host.executes:
            return
        try:
            self.host.require_plain([self.settings.outdir, str(self.outdir)])
            self.outdir.mkdir(parents=True, exist_ok=True)
            take_lock(self.outdir, self.settings.outdir)
        except InputError as error:
            refuse(error)
        except OSError as error:
            cause = f"cannot write to the outdir {self.settings.outdir} ({error.strerror})"
            refuse(InputError(f"{cause}; check the path and rights"))
        release_snakemake(outputs, path("work/"))
        clear_partial(self.outdir)
        Path(self.state).mkdir(parents=True, exist_ok=True)
        self._error.unlink(missing_ok=True)
        if path("") or self.settings.relative_to != ".":
            Path(self.outdir, RESULTS_MARK).open("a").close()
        if self.host.is_module:
            self._content.open("a").close()
            self._begun.open("a").close()
        else:
            atexit.register(self._close)

    def stored_plan(self) -> Plan:
        """The plan, where the jobs will find it. After ``claim``."""
        if not self._saved and self.host.executes:
            self._saved = True
            content = digest([*self._draft.save().batches])
            if self.host.is_module and self._content.read_text() != content:
                store.write_text(self._content, content)
        return self.plan

    def content(self) -> list[str]:
        """In a module the names of outputs do not change with the input, but this file does."""
        return [str(self._content)] if self.host.is_module and self._content.exists() else []

    def begun(self) -> list[str]:
        """As new as the state. Without it, a module that lost its state would not plan again."""
        return [str(self._begun)] if self._begun.exists() else []

    def start(self) -> None:
        self._started = True
        clear_outdated(self.plan, self.outdir)

    def succeed(self) -> None:
        self._succeeded = True

    def _close(self) -> None:
        """After all of Snakemake's words. It calls no handler when there is nothing to do."""
        gc.freeze()  # or Python would scan the whole plan as it ends
        work, shown = self.outdir / "work", self.settings.outdir
        record = work / f"run.{self.plan.key}.json"
        is_idle = not self._started and (work / f"page.{self.plan.stamps['page']}.json").exists()
        if (self._succeeded or is_idle) and record.exists():
            say(closing_words(Run(record), shown))
        elif not self._succeeded and self._error.exists():
            cause = store.read_json(self._error)
            say(f"{cause['message']}\nThe log is {os.path.join(shown, cause['log'])}\n")
