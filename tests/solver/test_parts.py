from coeval.model.masks import members
from coeval.solver.graphs import join
from tests.trees import seeded


def test_members():
    for random in seeded(100):
        chosen = random.sample(range(3000), random.choice([0, 3, 200]))
        assert members(sum(1 << s for s in chosen)) == sorted(chosen, reverse=True)


def test_join_equals_merging_until_nothing_overlaps():
    for random in seeded(150):
        sets = [set(random.sample(range(300), 2)) for _ in range(random.randint(1, 160))]
        zones = [sum(1 << s for s in zone) for zone in sets]
        parts = []
        for zone in sets:
            touching = [part for part in parts if part & zone]
            parts = [part for part in parts if not part & zone] + [zone.union(*touching)]
        assert sorted(join(zones)) == sorted(sum(1 << s for s in part) for part in parts)
