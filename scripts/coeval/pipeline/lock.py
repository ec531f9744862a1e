"""One outdir serves one run at a time. The lock knows its owner, and ends with it."""

import atexit
import errno
import fcntl
import json
import os
import socket
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from coeval.errors import InputError

LOCK = ".coeval-lock"


def take_lock(outdir: Path, shown: str) -> None:
    """Until this process ends. ``shown`` is the outdir as the user typed it."""
    path, host = outdir.absolute() / LOCK, socket.gethostname()
    while True:
        handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        is_free = _try_lock(handle)
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(handle), path.stat()):
                break
        os.close(handle)  # its owner ended, and removed it, just now

    owner_host, pid = _owner(os.read(handle, 4096))
    if is_free is None:
        is_free = not _is_alive(pid)
    if owner_host not in ("", host):
        os.close(handle)
        raise InputError(
            f"the outdir {shown} is locked by process {pid} on the host {owner_host}, which cannot "
            f"be asked from here; if that run has ended, delete {os.path.join(shown, LOCK)}"
        )
    if not is_free:
        os.close(handle)
        raise InputError(
            f"another run{f' (process {pid})' * bool(pid)} is using the outdir {shown}; "
            "wait for it, stop it, or choose another outdir"
        )
    os.ftruncate(handle, 0)
    os.pwrite(handle, json.dumps({"host": host, "pid": os.getpid()}).encode(), 0)
    atexit.register(path.unlink, missing_ok=True)


def _try_lock(handle: int) -> bool | None:
    """None on a file system without locks."""
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
    return True


def _owner(text: bytes) -> tuple[str, int]:
    try:
        fields = json.loads(text)
        return str(fields["host"]), int(fields["pid"])
    except (ValueError, LookupError, TypeError):
        return "", 0


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return error.errno == errno.EPERM
    return pid > 0


def release_snakemake(outputs: Sequence[str], work: str) -> None:
    """With our lock held, a lock of Snakemake's on our outputs is that of a dead run.

    Its own remedy, ``--unlock``, would drop the locks of all other runs in the folder too.
    """
    own = set(outputs)
    for path in Path(".snakemake", "locks").glob("*.lock"):
        with suppress(OSError):
            writes = path.name.endswith(".output.lock")
            names = path.read_text(errors="replace").splitlines()
            if any(name.startswith(work) or (writes and name in own) for name in names):
                path.with_name(path.name.replace("output", "input")).unlink(missing_ok=True)
                path.unlink(missing_ok=True)
