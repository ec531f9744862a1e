"""Why each hold of a stuck sweep cannot be dropped."""

from collections.abc import Iterator
from dataclasses import dataclass

from coeval.model.verdict import Reason
from coeval.solver.sweep import Sweep


@dataclass(frozen=True)
class Obstacle:
    """A parting that has not happened, named as in ``Fact``."""

    reason: Reason
    vertex: int
    child: int
    sibling: int | None = None

    @property
    def ends(self) -> tuple[int, int]:
        """The two vertices whose zones have to part. For a descent, the one whole zone."""
        if self.sibling is not None:
            return self.child, self.sibling
        return self.vertex, self.child if self.reason == Reason.TRANSFER else self.vertex


def obstacles(sweep: Sweep) -> dict[int, Obstacle]:
    """For each held vertex, in order, what it or a vertex above it waits for."""
    held = {v for group in sweep.stuck_groups() for v in group.holds}
    found = {}
    for blocked, obstacle in _blocked(sweep):
        below = [blocked]
        while below:
            v = below.pop()
            if v in held:
                found[v] = obstacle
            below += sweep.forest.children[v]
    return dict(sorted(found.items()))


def _blocked(sweep: Sweep) -> Iterator[tuple[int, Obstacle]]:
    forest = sweep.forest

    def side(speciation: int, child: int, sibling: int) -> tuple[int, Obstacle]:
        reason = Reason.GIVEN if speciation in forest.given else Reason.SPECIATION
        return child, Obstacle(reason, speciation, child, sibling)

    for speciation, (a, b) in sweep.opened.items():
        yield side(speciation, a, b)
        yield side(speciation, b, a)
        for c in forest.children[speciation]:
            if c not in (a, b):
                yield c, Obstacle(Reason.DESCENT, speciation, c)
    for (speciation, _), together in sweep.wide.members.items():
        a, b, *rest = together
        yield side(speciation, a, b)
        yield from (side(speciation, c, a) for c in (b, *rest))
    for speciation, others in sweep.wide.unsplit.items():
        yield from ((c, Obstacle(Reason.DESCENT, speciation, c)) for c in others)

    # A dated vertex waits for the date before its own. Naming the oldest date that is still
    # open instead keeps the dates in between out of the proof.
    oldest = next((v for v in forest.after if v in forest.given and v in sweep.waiting), None)
    for v, parting in sweep.waiting.items():
        if oldest is not None and v in forest.given:
            yield v, Obstacle(Reason.DATE, v, *sweep.waiting[oldest])
        else:
            yield v, Obstacle(Reason.TRANSFER, *parting)
