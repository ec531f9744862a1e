"""The config keys as flags."""

import argparse
from collections.abc import Container, Iterable
from typing import Any

from coeval.errors import InputError
from coeval.settings import READING, TRUTH_WORDS, Settings, load_settings, schema

SOLVING = (*READING, "transfers", "suspects", "least_resolved")
"""The keys that matter without the workflow."""


def add_keys(
    parser: argparse.ArgumentParser, keys: Iterable[str], shown: Container[str] | None = None
) -> None:
    """Adds a flag for each key. The help lists only those in ``shown``, if that is given."""
    group = parser.add_argument_group("config keys")
    for key in keys:
        rule, flag = schema()["properties"][key], "--" + key.replace("_", "-")
        choices = f" One of {', '.join(filter(None, rule['enum']))}." if "enum" in rule else ""
        usual = rule["default"] if parser.get_default(key) is None else parser.get_default(key)
        default = "" if usual is None else f" Default: {str(usual).lower()}."
        about = f"{rule['description']}{choices}{default}".replace("%", "%%")
        shape: dict[str, Any] = {"metavar": "VALUE"}
        if rule.get("type") == "boolean":
            shape = {"nargs": "?", "const": True, "metavar": "true|false"}
        group.add_argument(
            flag, help=about if shown is None or key in shown else argparse.SUPPRESS, **shape
        )
        if "_" in key:  # as the config spells it
            group.add_argument(f"--{key}", help=argparse.SUPPRESS, **shape)


def config_of(options: argparse.Namespace) -> dict[str, Any]:
    config = {key: getattr(options, key, None) for key in schema()["properties"]}
    config["input"] = [*(config["input"] or ())]
    # In "--genome trees/" the folder is an input, though it stands where a value could.
    for key, value in config.items():
        is_flag = schema()["properties"][key].get("type") == "boolean"
        if is_flag and isinstance(value, str) and value.lower() not in TRUTH_WORDS:
            config[key], config["input"] = True, [*(config["input"] or []), value]
    return {key: value for key, value in config.items() if value not in (None, [])}


def settings_of(options: argparse.Namespace) -> Settings:
    return load_settings(require_input(config_of(options)))


def require_input(config: dict[str, Any]) -> dict[str, Any]:
    if "input" not in config:
        raise InputError("no input; give a file, a folder or a glob")
    return config
