"""What every job of the workflow has around its work: the plan, a log, and plain errors."""

import gc
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from coeval.errors import ChangedError, CheckError, InputError
from coeval.pipeline.collector import rare_collection
from coeval.pipeline.digests import CACHE
from coeval.pipeline.plan import Plan
from coeval.results import store

ERROR = "error.json"
_DIGEST = re.compile(r"\b[0-9a-f]{8,16}\b")


@dataclass(frozen=True)
class Job:
    plan: Plan
    log: Callable[[str], None]

    def tally(self, counts: Mapping[str, int]) -> None:
        self.log(", ".join(f"{count} {name}" for name, count in sorted(counts.items())) or "none")


@contextmanager
def job(snakemake: Any) -> Iterator[Job]:
    state = snakemake.params.state
    with open(snakemake.log[0], "w", encoding="utf-8", errors="backslashreplace") as stream:

        def log(line: str) -> None:
            print(line, file=stream, flush=True)

        def stop(message: str) -> NoReturn:
            log(message)
            own = "logs/" + snakemake.log[0].rpartition("logs/")[2]
            store.write_json(Path(state, ERROR), {"message": message, "log": own})
            sys.exit(message)

        try:
            with rare_collection():
                plan = Plan.load(state)
                _require_own(plan, [*snakemake.input, *snakemake.output])
                yield Job(plan, log)
                gc.freeze()  # or Python would scan all of numba or Matplotlib as it ends
        except InputError as error:
            stop(f"coeval: error: {error}")
        except ChangedError as error:
            Path(state, CACHE).unlink(missing_ok=True)
            stop(f"coeval: error: {error}")
        except CheckError as error:
            stop(f"coeval: CHECK FAILED. This is a bug in coeval; please report it. {error}")
        except OSError as error:
            log(traceback.format_exc())
            stop(f"coeval: error: {error}; check the free space and the rights, and run again")
        except Exception as error:
            log(traceback.format_exc())
            stop(f"coeval: a job failed with {error!r}. This is a bug in coeval; please report it.")


def count_trees(listed: Path) -> int:
    return sum(count for record in store.reading(listed) for _, count in record["entries"])


def _require_own(plan: Plan, paths: Iterable[str]) -> None:
    """A cluster job can outlive its killed run, and start when another has stored its plan.

    A job that went on with another call's settings would store wrong results under its own name.
    """
    named = {digest for path in paths for digest in _DIGEST.findall(os.path.basename(path))}
    if not named <= plan.digests:
        raise InputError(
            "another command with other settings or input used this outdir during the run; "
            "run this one again, and give the other its own outdir"
        )
