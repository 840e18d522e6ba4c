"""Put things that name each other in an order in which they can be computed."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter


def dependency_order(needs: Mapping[str, Collection[str]]) -> tuple[list[str], list[list[str]]]:
    """The names, each after those that it needs, and the cycles. Names in a cycle are left out of the order."""
    remaining = dict(needs)
    cycles: list[list[str]] = []
    while True:
        graph = {name: [need for need in needed if need in remaining] for name, needed in remaining.items()}
        try:
            return list(TopologicalSorter(graph).static_order()), cycles
        except CycleError as error:
            cycle = error.args[1][::-1]
            cycles.append(cycle)
            for name in cycle[1:]:
                del remaining[name]


def describe_cycle(cycle: list[str]) -> str:
    path = cycle if len(cycle) <= 12 else [*cycle[:6], "…", *cycle[-5:]]
    return f"'{cycle[0]}' depends on itself in a circular way ({' → '.join(path)})."
