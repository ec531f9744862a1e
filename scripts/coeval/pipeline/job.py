"""What all jobs of the workflow share: their files, the plan, a log and error handling."""

import gc
import heapq
import multiprocessing
import os
import re
import signal
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from multiprocessing.pool import Pool, ThreadPool
from pathlib import Path
from typing import NoReturn, TypeVar

from coeval.analysis.species_tree.run_tree import RunTree
from coeval.errors import ChangedError, CheckError, InputError, cannot_write
from coeval.io import files
from coeval.model.family import FamilyTree
from coeval.pipeline import ownership
from coeval.pipeline.digests import CACHE
from coeval.pipeline.plan import OWNER, Plan
from coeval.pipeline.snakemake_bridge import Script, this_script
from coeval.pipeline.stages import STAGES, Stage
from coeval.results import codec, store
from coeval.results.records import InputRecord
from coeval.results.roster import IN_ROW_ORDER, Listing, Roster
from coeval.results.run import read_listings, roster_of

T = TypeVar("T")
ERROR = "error.json"
"""In the plan's folder: why a job failed, for the command to say when it ends."""
ANNOUNCED = "announced.json"
"""In the plan's folder: the warnings that a job of this command has printed."""
QUIET = "COEVAL_QUIET_JOBS"
"""``coeval run`` sets this variable, since it shows the progress and the errors itself."""
_DIGEST = re.compile(r"\b[0-9a-f]{8,16}\b")
GC_THRESHOLDS = 500_000, 50, 50


class Job:
    """One job of a rule. Its ``inputs`` and ``outputs`` go by their names in the rule."""

    def __init__(self, script: Script) -> None:
        self.inputs, self.outputs, self.wildcards = script.inputs, script.outputs, script.wildcards
        self.params, self.threads, self._log = script.params, script.threads, script.log
        self.plan = Plan.load(script.state)
        self.settings = self.plan.settings

    def input(self, name: str) -> Path:
        return self.inputs[name][0]

    def families(self) -> Iterator[FamilyTree]:
        """The families of the input ``families``, in the order of the tables' rows."""
        return store.merged_by(IN_ROW_ORDER, codec.read_families, self.inputs["families"])

    def keyed_families(self) -> Iterator[tuple[tuple[str, str, int], FamilyTree]]:
        """The cells ``family``, ``source`` and ``tree`` of each row of families.tsv, and its tree.

        Unlike ``families``, it has the damaged files that no batch took for a tree.
        """
        for family in heapq.merge(self.families(), self.roster.damaged, key=IN_ROW_ORDER):
            yield (self.roster.name_of(family), family.source, family.position), family

    @cached_property
    def listings(self) -> list[Listing]:
        """What each batch holds, from the input ``listed``."""
        return read_listings(self.inputs["listed"])

    @cached_property
    def roster(self) -> Roster:
        """The names and sample sizes of all families, from the input ``listed``."""
        return roster_of(self.listings)

    def stored(self, name: str, kind: type[T]) -> T:
        """The one object in an input."""
        return store.load(self.input(name), kind)

    @cached_property
    def run_tree(self) -> RunTree:
        """The run's one species tree, from the input ``run_tree``."""
        return self.stored("run_tree", InputRecord).run_tree

    @cached_property
    def estimated_tree(self) -> RunTree:
        """The tree of the stage ``species``, from the input of that name; blank if it is off."""
        return self.stored("species", InputRecord).run_tree if self.inputs["species"] else RunTree()

    def finish(self, record: object = None, output: str = "record") -> None:
        """Write the record of a stage, which must be its last output."""
        store.write_json(self.outputs[output], record or {})

    @property
    def stages(self) -> list[Stage]:
        """The stages whose records it writes."""
        records = (path for name, path in self.outputs.items() if name.endswith("record"))
        return [STAGES[record.name.partition(".")[0]] for record in records]

    @contextmanager
    def workers(self) -> Iterator[Pool]:
        """A worker for each thread. Forked workers inherit imports; only Linux forks safely."""
        pool: Pool | None = None
        if self.threads > 1 and sys.platform == "linux":
            with suppress(OSError):  # there is no shared memory
                pool = multiprocessing.get_context("fork").Pool(self.threads)
        with pool or ThreadPool(1) as started:
            yield started

    def log(self, line: str) -> None:
        _append(self._log, line)

    def announce(self, summary: str, warnings: list[str]) -> None:
        """Prints at once. The final summary of ``coeval run`` then omits these warnings."""
        lines = [f"coeval: {summary}", *(f"coeval: warning: {text}" for text in warnings)]
        self.log(text := "\n".join(lines))
        print(text, file=sys.stderr, flush=True)
        if QUIET in os.environ:
            store.write_json(self.plan.state / ANNOUNCED, {"warnings": warnings})

    def log_counts(self, counts: Mapping[str, int]) -> None:
        self.log(", ".join(f"{count} {name}" for name, count in sorted(counts.items())) or "none")

    def require_own_plan(self) -> None:
        """Stops a cluster job of a killed run, if another run has stored its plan since."""
        paths = [*self.outputs.values(), *(path for some in self.inputs.values() for path in some)]
        if not {name for path in paths for name in _DIGEST.findall(path.name)} <= self.plan.digests:
            raise InputError(
                "another command with other settings or input used this outdir during the run; "
                "run this one again, and give the other its own outdir"
            )

    def require_own_outdir(self) -> None:
        """Stops a job that outlived its killed run, before it writes over a later run's results."""
        owner = self.plan.outdir / OWNER
        if owner.exists() and owner.read_text() != self._token:
            sys.exit("coeval: another run has taken this outdir, so this job's results are dropped")

    @cached_property
    def _token(self) -> str:
        return self.plan.token


@contextmanager
def running() -> Iterator[Job]:
    """The job of the script that calls this. Any failure in it becomes a message."""
    script = this_script()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then ends it as a kill does, in silence

    def stop(message: str, details: str = "") -> NoReturn:
        log = os.path.join("logs", script.log.rpartition("logs/")[2])
        try:
            _append(script.log, details + message)
            store.write_json(script.state / ERROR, {"message": message, "log": log})
        except OSError:  # the disk is full
            sys.exit(message)
        sys.exit(1 if QUIET in os.environ else message)

    try:
        Path(script.log).write_text("")
        with rare_collection(), ExitStack() as ledgers:
            (job := Job(script)).require_own_plan()
            files.ownership_test.set(job.require_own_outdir)
            for stage in job.stages:
                ledgers.enter_context(ownership.writing(job.plan, stage))
            yield job
            gc.freeze()  # or Python would scan all of numba or Matplotlib as it ends
    except InputError as error:
        stop(f"coeval: error: {error}")
    except ChangedError as error:
        (script.state / CACHE).unlink(missing_ok=True)
        stop(f"coeval: error: {error}")
    except CheckError as error:
        stop(f"coeval: CHECK FAILED. This is a bug in coeval; please report it. {error}")
    except OSError as error:
        stop(f"coeval: error: {cannot_write(error)}", traceback.format_exc())
    except Exception as error:
        message = f"coeval: a job failed with {error!r}. This is a bug in coeval; please report it."
        stop(message, traceback.format_exc())


def _append(log: str, line: str) -> None:
    with open(log, "a", encoding="utf-8", errors="backslashreplace") as stream:
        print(line, file=stream)


@contextmanager
def rare_collection() -> Iterator[None]:
    """Runs Python's cycle collector less often, since it would rescan all trees and plans."""
    before = gc.get_threshold()
    gc.set_threshold(*GC_THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
