"""Seeded networks of pipes or power lines, and flowsheets on them."""
from dataclasses import dataclass
from math import isqrt
from random import Random

OUTSIDE = -1


@dataclass
class Flowsheet:
    """Sensors are numbered along `streams`, where neighbours are near each other in the plant."""
    streams: list[tuple[int, int, int]]  # from, to, and how many meters
    weakest: list[int]


def local_network(rng: Random, nodes: int, loops: float) -> list[tuple[int, int]]:
    """Nodes on a square, joined by a tree of short links and about `loops` more links for each node.

    No two links join the same nodes, and each runs from a lower number to a higher.
    """
    width = isqrt(nodes)
    steps = [(-1, 0), (-2, 0)] + [(dx, dy) for dx in range(-2, 3) for dy in (-1, -2)]
    links: list[tuple[int, int]] = []
    for node in range(1, nodes):
        y, x = divmod(node, width)
        earlier = [node + dy * width + dx for dx, dy in steps if 0 <= x + dx < width and y + dy >= 0]
        count = min(len(earlier), 2 if rng.random() < loops else 1)
        links += [(other, node) for other in rng.sample(earlier, count)]
    return links


def flowsheet(rng: Random, sensors: int) -> Flowsheet:
    """A water network with about this many meters, two or three on each stream.

    The flows that no meter sees run in cycles. One pipe in a hundred is a pair with two meters each,
    and every other cycle has at least three streams, so the DoR is 3.
    """
    units = round(sensors / 3.9)
    pipes = local_network(rng, units, loops=0.16)
    streams = [(OUTSIDE, 0, 2)]
    for index, (source, target) in enumerate(pipes):
        if index % 100 == 0:
            streams += [(source, target, 2)] * 2
        else:
            streams.append((source, target, rng.choice((2, 2, 3))))
    feeding = {source for source, _ in pipes}
    streams += [(unit, OUTSIDE, rng.choice((2, 2, 3))) for unit in range(1, units)
                if unit not in feeding or rng.random() < 0.3]
    streams[3:] = sorted(streams[3:], key=lambda stream: max(stream[:2]))
    return Flowsheet(streams, [2, 3, 4, 5])
