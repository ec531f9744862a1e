"""The tables of the page that have one row per family, and what opens on a click."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from coeval.model.verdict import Status
from coeval.phrases import capital
from coeval.present.page.gallery import Picture
from coeval.present.page.histories import FamilyHistories
from coeval.present.page.survey import LISTED, FamilySummary, Survey
from coeval.present.page.tables import Table, cells_of
from coeval.results.repair_records import NamedRoute
from coeval.results.rows import COUNTS, STATUS_COLUMNS, TITLES
from coeval.results.store import Record

_MESSAGE, _REPAIR = LISTED.index("message"), LISTED.index("repair")
_MOST_ROUTES = 2


def family_table(
    survey: Survey, columns: Sequence[str], has_repairs: bool, annotated: pd.DataFrame
) -> Table:
    """The table of families, with these ``columns`` of statuses. Samples give shares and means."""
    families = [*survey.families.values()]
    is_sampled = any(family.size > 1 for family in families)
    titles, values = {"family": "Family"}, dict[str, list[Any]](family=[*survey.families])
    for key in ("description", "categories"):
        if (cells := annotated.set_index("family")[key].reindex([*survey.families])).notna().any():
            titles[key], values[key] = capital(key), cells_of(cells)
    if is_sampled and columns:
        titles["samples"], values["samples"] = "Samples", [family.size for family in families]
    for column in columns:
        i = STATUS_COLUMNS.index(column)
        values[column] = [
            " ".join(sorted({key[i] or "" for key in f.statuses} - {""})) for f in families
        ]
        if is_sampled:
            titles[f"{column}_percent"] = f"Feasible {TITLES[column]}"
            values[f"{column}_percent"] = [_feasible_share(family, i) for family in families]
        else:
            titles[column] = capital(TITLES[column])
    if has_repairs and not is_sampled:
        titles["repair"], values["repair"] = (
            "Repair",
            [f.trees[0][_REPAIR]["outcome"] for f in families],
        )
    elif survey.mended:
        mended = (survey.mended.get(name) for name in survey.families)
        titles["repair"], values["repair"] = "Repaired", [m.histories if m else 0 for m in mended]
    for i, key in enumerate(COUNTS[:-1] if columns else COUNTS):
        titles[key] = capital(key)
        values[key] = [family.sums[i] / family.read if family.read else None for family in families]
    if any(messages := [*map(_message, families)]):
        titles["message"], values["message"] = (
            "A common message" if is_sampled else "Message",
            messages,
        )
    return Table(titles, values, "samples.tsv" if is_sampled and columns else "families.tsv")


def with_means_of(table: Table, histories: FamilyHistories, file: str) -> Table:
    """The table with the events of these histories, or with none if they are unknown."""
    events = {"duplications": "duplications", "transfers": "transfers_in", "losses": "losses"}
    titles = {
        key: title for key, title in table.titles.items() if histories.events or key not in events
    }
    own = [*map(histories.events.get, table.values["family"])]
    means = {key: [x and x.mean(column) for x in own] for key, column in events.items()}
    return Table(titles, {**table.values, **means}, file)


def _feasible_share(family: FamilySummary, column: int) -> float | None:
    if not any(key[column] for key in family.statuses):
        return None
    feasible = sum(n for key, n in family.statuses.items() if key[column] == Status.FEASIBLE)
    return feasible / family.size


def _message(family: FamilySummary) -> str:
    if len(family.trees) == 1:
        return str(family.trees[0][_MESSAGE] or "")
    messages = Counter(tree[_MESSAGE] for tree in family.trees if tree[_MESSAGE])
    return max(messages, key=messages.__getitem__, default="")


def mended_table(survey: Survey) -> Table:
    """The families that repair changed, the most changed first."""
    titles = {"family": "Family", "repaired": "Repaired histories", "samples": "Of"}
    titles |= {"cost": "Mean cost", "removed": "Transfers removed", "added": "Transfers added"}
    ranked = sorted(
        survey.mended.items(), key=lambda item: -item[1].cost / survey.families[item[0]].size
    )
    rows = [
        (
            name,
            own.histories,
            survey.families[name].size,
            own.cost / own.histories,
            _routes(own.removed),
            _routes(own.added),
        )
        for name, own in ranked
    ]
    values = {key: [row[i] for row in rows] for i, key in enumerate(titles)}
    if max(values["samples"]) == 1:
        titles = {k: v for k, v in titles.items() if k not in ("repaired", "samples")} | {
            "cost": "Cost"
        }
    return Table(titles, values, "repair/changes.tsv")


def _routes(routes: Counter[NamedRoute]) -> str:
    commonest = [
        f"{donor or 'outside'} to {recipient}" + (f" ({count} times)" if count > 1 else "")
        for (donor, recipient), count in routes.most_common(_MOST_ROUTES)
    ]
    more = len(routes) - _MOST_ROUTES
    return "; ".join([*commonest, f"{more} more"] if more > 0 else commonest)


def family_details(
    survey: Survey, pictures: Sequence[Picture], consensus: Mapping[str, str]
) -> list[Record]:
    """What opens on a click on each family, in the order of the table."""
    drawn: Mapping[str, dict[int, int]] = {picture.of.row.family: {} for picture in pictures}
    for number, picture in enumerate(pictures):
        drawn[picture.of.row.family][picture.of.listed] = number
    details = []
    for name, family in survey.families.items():
        own: Record = {"trees": family.trees, "consensus": consensus.get(name)}
        if numbers := family.numbers():
            own |= {"numbers": [*numbers], "size": family.size}
        details.append(own | {"pictures": drawn[name]} if name in drawn else own)
    return details
