"""Formats numbers and lists for use in sentences."""

import re
from collections.abc import Sequence


def listing(names: Sequence[str], most: int = 4) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def number(value: float) -> str:
    return f"{round(value, 2):,.10g}"


def counted(amount: float, noun: str) -> str:
    plural = re.sub("(?<![aeiou])y$", "ie", noun.replace("loss", "losse")).removesuffix("s") + "s"
    return f"{number(amount)} {noun if round(amount, 2) == 1 else plural}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
