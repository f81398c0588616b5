"""Why more pigeons than holes have no model, in DRAT: Cook's reduction (SIGACT News, 1976).

Each step takes away one pigeon and one hole. Whoever sat in that hole moves to where that pigeon
sat, which new variables say. As in sparse Gaussian elimination, the pair with the fewest neighbours
goes first. n pigeons take about n^4 / 4 lemmas at most.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush

from dppsz_cli.simplify.log import MOST_LEMMAS, added, deleted

Holes = list[dict[int, int]]  # for each pigeon, its DIMACS literal in each of its holes


def plan_reduction(holes: Holes) -> tuple[list[tuple[int, int]], int]:
    """The pairs to take away, and about how many lemmas they take. It stops once too many do."""
    holes_of, pigeons_in = [set(own) for own in holes], _pigeons_by_hole(holes)
    pairs, lemmas = list[tuple[int, int]](), 0

    def entry(pigeon: int) -> tuple[int, int, int]:
        crowd, hole = min(((len(pigeons_in[h]), h) for h in holes_of[pigeon]), default=(0, 0))
        return (crowd - 1) * (len(holes_of[pigeon]) - 1) if crowd else -1, pigeon, hole

    heap, is_gone = list(map(entry, range(len(holes)))), [False] * len(holes)
    heapify(heap)
    while lemmas <= MOST_LEMMAS:
        _, pigeon, hole = first = heappop(heap)
        if is_gone[pigeon]:
            continue
        if first != (current := entry(pigeon)):
            heappush(heap, current)
            continue
        if not holes_of[pigeon]:
            break
        pairs.append((pigeon, hole))
        is_gone[pigeon], moved = True, pigeons_in.pop(hole) - {pigeon}
        for target in holes_of[pigeon] - {hole}:
            pigeons_in[target] = pigeons_in[target] - {pigeon} | moved
            lemmas += len(moved) * (len(pigeons_in[target]) + 4)
        for other in moved:
            holes_of[other] = (holes_of[other] | holes_of[pigeon]) - {hole}
            heappush(heap, entry(other))
    return pairs, lemmas


def reduction_steps(
    holes: Holes, pairs: list[tuple[int, int]], new_name: Callable[[], int]
) -> Iterator[list[int]]:
    """Propagation must show each pigeon's clause, and that two literals of a hole clash."""
    pigeons_in = _pigeons_by_hole(holes)
    for pigeon, hole in pairs:
        leaving = {other: holes[other].pop(hole) for other in sorted(pigeons_in.pop(hole))}
        del leaving[pigeon]
        scaffold: list[tuple[int, ...]] = []
        for target, vacated in holes[pigeon].items():
            pigeons_in[target].remove(pigeon)
            settled = [holes[other][target] for other in sorted(pigeons_in[target] - set(leaving))]
            arrived: list[int] = []
            for other, left in leaving.items():
                old, new = holes[other].get(target), new_name()
                steps = _definition(new, old, left, vacated)
                steps += [(-new, -earlier, -vacated) for earlier in arrived]
                yield added(steps) + added((-new, -rival) for rival in arrived + settled)
                scaffold += steps
                arrived.append(new)
                holes[other][target] = new
            pigeons_in[target].update(leaving)
        yield added(holes[other].values() for other in leaving) + deleted(scaffold)


def _definition(new: int, old: int | None, left: int, vacated: int) -> list[tuple[int, ...]]:
    """new = old or (left and vacated)"""
    if old is None:
        return [(new, -left, -vacated), (-new, left), (-new, vacated)]
    return [(new, -old), (new, -left, -vacated), (-new, old, left), (-new, old, vacated)]


def _pigeons_by_hole(holes: Holes) -> dict[int, set[int]]:
    pigeons_in = defaultdict(set)
    for pigeon, own in enumerate(holes):
        for hole in own:
            pigeons_in[hole].add(pigeon)
    return pigeons_in
