"""All that we ask of Snakemake's ``workflow`` object, and what we guard against in Snakemake."""

import atexit
import os
import re
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from coeval.errors import InputError
from coeval.pipeline.console import refuse
from coeval.syntax.text import open_text

_ACTIVE = re.compile(r"""[$`\\"'\x00-\x1f\x7f]""")


class Host:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main: bool = workflow.is_main_process
        """A cluster job reads the Snakefile again, in a process that is not."""
        self.is_module = Path(str(workflow.basedir)) != Path(str(workflow.current_basedir))

    @property
    def executes(self) -> bool:
        """Not so in a dry run, or for ``--summary`` and the like. Known once jobs are sought."""
        workflow = self._workflow
        return self.is_main and workflow.executor_plugin is not None and not workflow.dryrun

    def redo_incomplete(self) -> None:
        """``--rerun-incomplete``, for which a Snakefile has no directive.

        Snakemake looks for a default profile only in a top-level ``profiles`` folder.
        """
        self._workflow.dag_settings.force_incomplete = True

    def require_plain(self, paths: Iterable[str]) -> None:
        """Executors put paths into a shell command within double quotes."""
        workflow = self._workflow
        if not workflow.non_local_exec:
            return
        own = os.getcwd(), workflow.main_snakefile, *workflow.overwrite_configfiles
        for path in map(str, (*paths, *own)):
            if found := _ACTIVE.search(path):
                name = found[0] if found[0].isprintable() else repr(found[0])
                raise InputError(
                    f"the path {path} has the character {name}, which a shell would act on as the "
                    "path goes to a cluster job; use a path without it, or run without a cluster"
                )


def as_utf8(config_file: str) -> str:
    """Snakemake reads nothing else, so a file that was saved otherwise goes by a copy."""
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
