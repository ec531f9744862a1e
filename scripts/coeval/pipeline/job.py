"""What every job of the workflow has around its work: the plan, a log, and plain errors."""

import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from coeval.collector import rare_collection
from coeval.errors import CheckError, InputError
from coeval.pipeline.plan import Plan
from coeval.results.store import write_text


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
            write_text(Path(state, "error.txt"), f"{message}\n")
            sys.exit(message)

        try:
            with rare_collection():
                yield Job(Plan.load(state), log)
        except InputError as error:
            stop(f"coeval: error: {error}")
        except CheckError as error:
            stop(f"coeval: CHECK FAILED. This is a bug in coeval; please report it. {error}")
        except Exception:
            log(traceback.format_exc())
            raise
