"""The one module that touches Snakemake.

It uses the command line's entry point, a logger plugin, ``report`` and the ``snakemake`` object of
scripts, which are public. Snakemake has no public way to the following, all of them in ``Host``.
Where a version lacks the private attribute, that convenience is lost and the run goes on:

- whether this process is the main one, and whether it will run jobs (``is_main_process``,
  ``executor_plugin``, ``dryrun``);
- which paths an executor will put into a shell command (``non_local_exec``, ``main_snakefile``,
  ``overwrite_configfiles``);
- ``--rerun-incomplete`` from a Snakefile (``dag_settings``);
- dropping the locks of one dead run (``persistence``, and the files in ``.snakemake/locks``);
- ending as soon as the last job has (the threads of ``job_scheduler``).
"""

import atexit
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, NoReturn

from coeval.errors import InputError
from coeval.io.text import open_text

_ACTIVE = re.compile(r"""[$`\\"'\x00-\x1f\x7f]""")


class Host:
    """The Snakemake workflow that is reading our Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main: bool = getattr(workflow, "is_main_process", "--target-jobs" not in sys.argv)
        """False in a cluster job, which reads the Snakefile again."""
        self.is_module = Path(str(workflow.basedir)) != Path(str(workflow.current_basedir))

    @property
    def executes(self) -> bool:
        """False in a dry run, or for ``--summary`` and the like. Known once the DAG is begun."""
        has_executor = getattr(self._workflow, "executor_plugin", True) is not None
        is_dry = getattr(
            self._workflow, "dryrun", not {"-n", "--dry-run", "--dryrun"}.isdisjoint(sys.argv)
        )
        return self.is_main and has_executor and not is_dry

    def redo_incomplete(self) -> None:
        """Turns on ``--rerun-incomplete``, for which a Snakefile has no directive.

        Snakemake looks for a default profile only in a top-level ``profiles`` folder.
        """
        with suppress(AttributeError):
            self._workflow.dag_settings.force_incomplete = True

    def release_locks(self, outputs: Iterable[str], work: str) -> None:
        """Drops Snakemake's locks on our outputs. With our own lock held, they are a dead run's.

        Its own remedy, ``--unlock``, would drop the locks of all other runs in the folder too.
        Its database keeps one set of locks for the folder, and so that has to go as a whole.
        """
        own = set(outputs)

        def is_ours(kind: str, name: str) -> bool:
            return name.startswith(work) or (kind == "output" and name in own)

        for path in Path(".snakemake", "locks").glob("*.lock"):
            with suppress(OSError):
                names = path.read_text(errors="replace").splitlines()
                if any(is_ours(path.suffixes[0][1:], name) for name in names):
                    path.with_name(path.name.replace("output", "input")).unlink(missing_ok=True)
                    path.unlink(missing_ok=True)
        with suppress(AttributeError, TypeError):
            persistence = self._workflow.persistence
            if any(is_ours(*lock) for lock in persistence._read_locks()):
                persistence.cleanup_locks()

    def stop_timers(self) -> None:
        """Cancels the scheduler's timers after the last job, or Python would wait a second."""
        timers = (thread for thread in threading.enumerate() if isinstance(thread, threading.Timer))
        for timer in timers:
            if getattr(timer.function, "__module__", None) == "snakemake.scheduling.job_scheduler":
                timer.cancel()

    def require_plain(self, paths: Iterable[str]) -> None:
        """Refuses paths that are unsafe in double quotes, where executors put them for a shell."""
        workflow = self._workflow
        if not getattr(workflow, "non_local_exec", True):  # if in doubt, the paths are tested
            return
        configs = getattr(workflow, "overwrite_configfiles", ())
        own = os.getcwd(), getattr(workflow, "main_snakefile", ""), *configs
        for path in map(str, (*paths, *own)):
            if found := _ACTIVE.search(path):
                name = found[0] if found[0].isprintable() else repr(found[0])
                raise InputError(
                    f"the path {path} has the character {name}, which a shell would act on as the "
                    "path goes to a cluster job; use a path without it, or run without a cluster"
                )


def as_utf8(config_file: str) -> str:
    """The path of a config file in UTF-8, which alone Snakemake reads. It may be that of a copy."""
    with suppress(UnicodeError):
        if not os.path.exists(config_file) or "\0" not in Path(config_file).read_text("utf-8"):
            return config_file
    try:
        with open_text(Path(config_file)) as stream:
            text = stream.read()
    except InputError as error:
        refuse(InputError(f"{config_file}: {error}"))
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".yaml", delete=False) as copy:
        copy.write(text)
    atexit.register(os.unlink, copy.name)
    return copy.name


def refuse(error: InputError) -> NoReturn:
    """Stop a Snakefile. Snakemake would wrap any other exception in a traceback."""
    print(f"coeval: error: {error}", file=sys.stderr)
    raise SystemExit(2) from None


def reported(path: str, caption: Path, category: str) -> Any:
    """An output that ``snakemake --report`` bundles, with its caption if it has one."""
    from snakemake.io import report

    return report(
        path, caption=f"../report/{caption.name}" if caption.exists() else None, category=category
    )


class Script(NamedTuple):
    """What a rule hands to its script. Inputs and outputs go by their names in the rule."""

    inputs: dict[str, list[Path]]
    outputs: dict[str, Path]
    wildcards: dict[str, str]
    state: Path
    log: str
    threads: int
    params: Mapping[str, Any] = {}


def this_script() -> Script:
    given = sys.modules["__main__"].snakemake
    inputs = {
        name: [*map(Path, [paths] if isinstance(paths, str) else paths)]
        for name, paths in given.input.items()
    }
    outputs = {name: Path(path) for name, path in given.output.items()}
    wildcards, state = dict(given.wildcards.items()), Path(given.params.state)
    return Script(
        inputs, outputs, wildcards, state, given.log[0], given.threads, dict(given.params.items())
    )


def run_snakemake(
    arguments: Sequence[str],
    progress: Callable[[int, int], None] | None = None,
    message: Callable[[str, bool], None] = lambda _text, _is_error: None,
) -> int:
    """Run Snakemake in this process, and return its exit status.

    With ``progress``, which gets the jobs done and their total, what Snakemake would print goes
    to ``message`` instead. A dry run prints its jobs in any case.
    """
    from snakemake.cli import main
    from snakemake_interface_logger_plugins.base import LogHandlerBase
    from snakemake_interface_logger_plugins.common import LogEvent
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    class LogHandler(LogHandlerBase):  # type: ignore[misc]
        writes_to_file = has_filter = has_formatter = needs_rulegraph = False
        writes_to_stream = property(lambda self: not self.common_settings.dryrun)

        def emit(self, record: logging.LogRecord) -> None:
            fields = vars(record)
            message(self.format(record), record.levelno >= logging.ERROR)
            if progress and self.writes_to_stream and fields.get("event") == LogEvent.RUN_INFO:
                progress(0, fields["stats"]["total"])
            elif progress and fields.get("event") == LogEvent.PROGRESS:
                progress(fields["done"], fields["total"])

    plugin = ModuleType("snakemake_logger_plugin_coeval")
    vars(plugin)["LogHandler"] = LogHandler
    LoggerPluginRegistry().register_plugin(plugin.__name__, plugin)
    logger = ["--logger", "coeval"] if progress else []
    try:
        main([*logger, *arguments])
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else 1
    return 0
