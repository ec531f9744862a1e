"""One outdir serves one run at a time. The lock knows its owner, and ends with it."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from coeval.errors import InputError

OWNER_NOTE = ".coeval-lock"
"""It names the host and the process, since a lock may not show on another host."""


@contextmanager
def locked(outdir: Path, shown: str) -> Iterator[None]:
    """Holds the outdir for this run, or refuses. ``shown`` is the outdir as the user typed it."""
    note, host, pid = outdir / OWNER_NOTE, socket.gethostname(), 0
    with suppress(OSError, ValueError, LookupError, TypeError):
        owner = json.loads(note.read_text())
        if (pid := owner["pid"]) and owner["host"] != host:
            raise InputError(
                f"the outdir {shown} is locked by process {pid} on the host {owner['host']}, which "
                "cannot be asked from here; if that run has ended, delete "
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
            raise InputError(
                f"another run{f' (process {pid})' * bool(pid)} is using the outdir {shown}; "
                "wait for it, stop it, or choose another outdir"
            )
        note.write_text(json.dumps({"host": host, "pid": os.getpid()}))
        stack.callback(note.unlink, missing_ok=True)
        yield
