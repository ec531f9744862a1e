"""Our own words on the console, apart from Snakemake's."""

import os
import sys
from typing import NoReturn

from coeval.errors import InputError

WORDS_FILE = "COEVAL_WORDS_FILE"
"""``coeval run`` names a file in this variable, and shows what is in it when Snakemake ends."""


def say(text: str) -> None:
    if path := os.environ.get(WORDS_FILE):
        with open(path, "a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(text)
    else:
        sys.stderr.write(text)


def refuse(error: InputError) -> NoReturn:
    """Snakemake would wrap any other exception in a traceback."""
    say(f"coeval: error: {error}\n")
    raise SystemExit(2) from None
