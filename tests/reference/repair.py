"""The least cost of a repair, by trying every event, branch and slice for every split."""

from functools import cache
from itertools import product

from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION, TRANSFER


def least_cost(old, order, direct, costs):
    """``old`` is a skeleton. Slice s lies between the speciations of rank s and s + 1."""
    alive = {
        x: range(order.time[order.parent[x]] if x else 0, order.time[x]) for x in range(len(order))
    }
    cells = [(x, s) for x in alive for s in alive[x]]

    def landings(x, s):
        return [(y, t) for y, t in cells if ((y != x and t == s) if direct else t >= s)]

    @cache
    def paths(x, s, spare):
        """Where a copy can get to, with its transfers (at most ``spare``) and their price."""
        found = {(x, s, (), 0)}
        if s + 1 in alive[x]:
            found |= paths(x, s + 1, spare)
        for y in order.children[x] if s == alive[x][-1] else ():
            found |= {(*end, price + costs.loss) for *end, price in paths(y, s + 1, spare)}
        for y, t in landings(x, s) if spare else ():
            for z, u, hops, price in paths(y, t, spare - 1):
                found.add((z, u, ((x, y), *hops), price + costs.transfer + costs.loss))
        return found

    @cache
    def edge(i, top, role, end, keeps):
        x, s = top
        spare = max(2, len(old.hops[i]))
        if role == "leaves":
            options = [
                (z, u, ((x, y), *hops), price + costs.transfer)
                for y, t in landings(x, s)
                for z, u, hops, price in paths(y, t, spare - 1)
            ]
        else:
            options = paths(*((x, s) if role == "stays" else (role, s + 1)), spare)
        recorded = keeps and old.moved[i] == (role == "leaves")
        return min(
            (
                0 if recorded and hops == old.hops[i] else costs.change + price
                for z, u, hops, price in options
                if (z, u) == end
            ),
            default=float("inf"),
        )

    def states(i):
        if old.event[i] == GENE:
            return [(GENE, old.branch[i], alive[old.branch[i]][-1])]
        found = [(event, x, s) for event in (DUPLICATION, TRANSFER) for x, s in cells]
        return found + [(SPECIATION, x, alive[x][-1]) for x in alive if order.children[x]]

    def total(chosen):
        keeps = [(old.event[i], old.branch[i]) == state[:2] for i, state in enumerate(chosen)]
        cost = 0
        for i, (event, x, s) in enumerate(chosen):
            if event == GENE:
                continue
            roles = {DUPLICATION: ["stays"] * 2, TRANSFER: ["stays", "leaves"]}.get(
                event, order.children[x]
            )
            cost += costs.duplication * (event == DUPLICATION and not keeps[i])
            cost += min(
                sum(
                    edge(c, (x, s), role, chosen[c][1:], keeps[i] and keeps[c])
                    for c, role in zip((i + 1, old.second[i]), turn, strict=True)
                )
                for turn in (roles, roles[::-1])
            )
        return cost

    return min(map(total, product(*map(states, range(len(old))))))
