"""The config, validated against the workflow's schema, which also holds the defaults."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from coeval.errors import InputError
from coeval.model.verdict import TransferSetting
from coeval.resources import EXAMPLE, SCHEMA

TRUTH_WORDS = {"true": True, "yes": True, "false": False, "no": False}
_LISTS = "input", "outgroup", "after"
_NO_FILE = "auto", "none", "infer"

READING: tuple[str, ...] = ("format", "species_tree", "outgroup", "species_synonyms", "species_map")
READING += ("species_pattern", "species_overlap", "dates", "date_tolerance", "family_pattern")
"""The keys that say how the input is read."""
COSTS = "change_cost", "duplication_cost", "transfer_cost", "loss_cost"
PLAIN_READING = "reconcile", "reads_plain", "file_holds", "burn_in", "completeness"
"""More settings of that kind, which only the workflow has."""


@dataclass(frozen=True)
class Settings:
    """One field for each config key. config/README.md explains them."""

    input: tuple[str, ...]
    outdir: str
    relative_to: str
    format: str
    species_tree: str
    species_map: str | None
    species_pattern: str | None
    species_overlap: bool
    dates: bool
    date_tolerance: float
    transfers: TransferSetting
    suspects: bool
    least_resolved: bool
    genome: bool
    pictures: int
    batches: int | str
    outgroup: tuple[str, ...] = ()
    species_synonyms: str | None = None
    dating: bool = False
    dating_sweeps: int | str = "auto"
    dating_seed: int = 1
    repair: bool = False
    change_cost: float = 1
    duplication_cost: float = 2
    transfer_cost: float = 3
    loss_cost: float = 1
    after: tuple[str, ...] = ()
    reconcile: bool = False
    samples: int = 50
    reconcile_seed: int = 1
    file_holds: str = "auto"
    burn_in: float | None = None
    completeness: str | None = None
    by_family: bool = False
    candidates: str | None = None
    time_consistent: bool = False
    gene_table: str | None = None
    family_pattern: str | None = None
    reconcile_model: str = "dtl"
    by_gene: bool = False
    annotations: str | None = None
    constraint_probability: float = 0.99
    branch_names: str | None = None

    def path(self, typed: str) -> Path:
        """Where a path leads, as the user typed it."""
        return _path(self.relative_to, os.path.expanduser(typed))

    @property
    def species_file(self) -> str | None:
        return None if self.species_tree in _NO_FILE else self.species_tree

    @property
    def reads_plain(self) -> bool:
        """Whether some stage needs the gene trees without their roots and events."""
        return self.reconcile or self.species_tree == "infer" or self.candidates is not None

    @property
    def seeks_root(self) -> bool:
        """Whether a given tree that looks unrooted gets the root that the families support."""
        return self.reconcile and not self.outgroup and not self.dates

    @property
    def reads_events(self) -> bool:
        return not self.reconcile

    @property
    def orders_draws(self) -> bool:
        """Whether the run's histories are drawn in the order that dating finds."""
        return self.time_consistent and self.models_transfers and not self.dates

    @property
    def models_transfers(self) -> bool:
        return self.reconcile_model == "dtl"

    @property
    def completeness_file(self) -> str | None:
        """The file that ``completeness`` names. It is none if that is the word coverage."""
        is_word = self.completeness == "coverage" and not self.path("coverage").is_file()
        return None if is_word else self.completeness

    @property
    def solves(self) -> bool:
        """Whether the histories can have a conflict, and so go through the solver."""
        return not self.time_consistent

    @property
    def redraws(self) -> bool:
        """Whether repair draws each family again. With dates the first draws fit already."""
        return self.reconcile and self.repair and not self.dates

    @property
    def repair_by_family(self) -> bool:
        return self.repair and self.by_family

    @property
    def repair_by_gene(self) -> bool:
        return self.repair and self.by_gene

    @property
    def repair_annotations(self) -> bool:
        return self.repair and self.annotations is not None

    @property
    def label_files(self) -> list[str]:
        """The files that only label the results, so that a change in them redraws no history."""
        return [path for path in (self.annotations, self.branch_names) if path]

    @property
    def side_files(self) -> list[str]:
        """The single files that config keys name, which all families are read with."""
        named = self.species_file, self.species_synonyms, self.completeness_file, self.candidates
        return [path for path in named if path]


@cache
def schema() -> dict[str, Any]:
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # ten times as fast, where it is built
    loaded: dict[str, Any] = yaml.load(SCHEMA.read_text(encoding="utf-8"), loader)
    return loaded


def load_settings(config: Mapping[str, Any]) -> Settings:
    from jsonschema import Draft202012Validator

    keys = schema()["properties"]
    for key in config:
        if key not in keys:
            close = get_close_matches(str(key), keys, 1)
            hint = f"did you mean '{close[0]}'?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"'{key}' is not a config key; {hint}")
    values = {key: _coerce(config.get(key), rule) for key, rule in keys.items()}
    for error in Draft202012Validator(schema()).iter_errors(values):
        key = str(error.absolute_path[0])
        rule = keys[key]
        expected = rule.get("expected") or f"one of {', '.join(rule['enum'])}"
        value = config[key]
        if "string" in rule.get("type", ()) and isinstance(value, bool | float | date):
            expected += ", and in quotes if YAML can take it for a number, a time or a truth value"
        shown = value if isinstance(value, date) else repr(value)
        raise InputError(f"{key} cannot be {shown}; it must be {expected}")
    for key in ("species_pattern", "family_pattern"):
        if values[key] is not None:
            _check_pattern(key, values[key])
    if values["species_tree"].lower() in _NO_FILE:
        values["species_tree"] = values["species_tree"].lower()
    if values["dates"] and values["species_tree"] in ("none", "infer"):
        raise InputError("dates needs a species tree; set species_tree, or set dates to false")
    if values["outgroup"] and values["species_tree"] == "none":
        raise InputError("outgroup needs a species tree; set species_tree, or drop outgroup")
    if (values["burn_in"] or 0) > 1 and values["burn_in"] % 1:
        raise InputError(
            f"burn_in cannot be {values['burn_in']}; it must be {keys['burn_in']['expected']}"
        )
    values["transfers"] = values["transfers"] or ("auto" if values["reconcile"] else "direct")
    for key in ("reconcile", "candidates", "repair", "dating"):
        if values[key] and values["species_tree"] == "none":
            raise InputError(f"{key} needs a binary species tree; set species_tree, or drop {key}")
    if values["time_consistent"]:
        _check_time_consistent(values)
    _check_model(values)
    orders = values["repair"] or (values["time_consistent"] and values["reconcile_model"] == "dtl")
    values["dating"] |= orders and not values["dates"]
    if isinstance(values["outgroup"], str):
        values["outgroup"] = [name.strip() for name in values["outgroup"].split(",")]
    if values["input"] is None:
        here = Path(values["relative_to"]).resolve()
        values["input"] = str(EXAMPLE.relative_to(here) if here in EXAMPLE.parents else EXAMPLE)
    values |= {key: [values[key]] for key in ("input", "after") if isinstance(values[key], str)}
    values |= {key: tuple(values[key] or ()) for key in _LISTS}
    return Settings(**values)


def _check_time_consistent(values: Mapping[str, Any]) -> None:
    if not values["reconcile"]:
        raise InputError(
            "time_consistent is a way to draw histories; set reconcile too, or drop it"
        )
    if values["repair"] or values["transfers"] == "direct":
        key = "repair" if values["repair"] else "transfers: direct"
        raise InputError(
            f"time_consistent draws histories with indirect transfers that need no repair, so it "
            f"cannot be combined with {key}; drop that, or use coeval run --reconcile --repair"
        )


def _check_model(values: Mapping[str, Any]) -> None:
    if values["gene_table"] not in (None, "none") and not values["reconcile"]:
        raise InputError("gene_table adds families to reconcile; use coeval reconcile, or drop it")
    for key in ("dating", "repair"):
        if values[key] and values["reconcile"] and values["reconcile_model"] == "dl":
            raise InputError(
                f"reconcile_model dl has no transfers, so there is nothing for {key} to do; "
                f"drop {key}, or set reconcile_model to dtl"
            )


def _coerce(value: Any, rule: Mapping[str, Any]) -> Any:
    """Corrects the types from a command line, where 'true' is text and a folder 2024 a number."""
    if value is None or (value == "" and rule["default"] is None):
        return rule["default"]
    types = rule.get("type", "string")
    if isinstance(value, list | tuple):
        return [_coerce(item, {"default": None}) for item in value]
    if type(value) is date:
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str):
        if types == "boolean":
            return TRUTH_WORDS.get(value.lower(), value)
        if "integer" in types and re.fullmatch(r"-?[0-9]{1,300}", value):
            return int(value)
        if "number" in types and re.fullmatch(r"[0-9]*\.?[0-9]+(e-?[0-9]+)?", value):
            return float(value)
    elif type(value) is int and "string" in types and "integer" not in types:
        return str(value)
    elif type(value) is float and "integer" in types and value.is_integer():
        return int(value)
    return value


def _check_pattern(key: str, pattern: str) -> None:
    try:
        groups = re.compile(pattern).groups
    except re.error as error:
        raise InputError(f"{key} '{pattern}' is no regular expression: {error}") from None
    if not groups:
        what = key.removesuffix("_pattern")
        raise InputError(f"{key} '{pattern}' has no group; put the {what} in brackets: '^([^_]+)_'")


@lru_cache(maxsize=4)
def _path(folder: str, typed: str) -> Path:
    """Joins two paths. It is cached, since each input file is asked for several times in a row."""
    return Path(folder, typed)
