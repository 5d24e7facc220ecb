"""A slow, plain solver that shares no code with the product.

Lengths are whole numbers with 40 decimal places, so ties are ties. An ordinal score is a tuple
with the length over every value, worst first, and tuples compare class by class.
"""

import heapq
import math
from dataclasses import dataclass, field
from fractions import Fraction

UNIT = 10**40


def root(square):
    """A square root in units, built so that the root of 8 is exactly twice the root of 2."""
    factor = max(k for k in range(1, math.isqrt(square) + 1) if square % (k * k) == 0)
    return 4 * factor * math.isqrt(square // factor**2 * (UNIT // 4) ** 2)


@dataclass
class World:
    """Rows of values, with None where one cannot go, and the rules of movement."""

    values: list
    neighbours: int = 8
    squeeze: bool = True
    cell_size: tuple = (1, 1)  # width and height, in whole numbers
    barrier: set = field(default_factory=set)

    def value(self, cell):
        row, column = cell
        inside = 0 <= row < len(self.values) and 0 <= column < len(self.values[0])
        return self.values[row][column] if inside and cell not in self.barrier else None

    def cells(self):
        rows, columns = range(len(self.values)), range(len(self.values[0]))
        return [(r, c) for r in rows for c in columns if self.value((r, c)) is not None]

    def classes(self):
        return sorted({self.value(cell) for cell in self.cells()}, reverse=True)

    def pieces(self, cell, other):
        """The (value, length) pieces of a step, or None if it is not allowed."""
        (row, column), down, right = cell, other[0] - cell[0], other[1] - cell[1]
        square = down**2 + right**2
        if square not in {4: (1,), 8: (1, 2), 16: (1, 2, 5)}[self.neighbours]:
            return None
        crossed = [cell, other]
        if square == 5 and abs(down) == 2:
            crossed += [(row + down // 2, column), (row + down // 2, column + right)]
        elif square == 5:
            crossed += [(row, column + right // 2), (row + down, column + right // 2)]
        elif square == 2:
            beside = [(row + down, column), (row, column + right)]
            is_gap = all(self.value(side) is None for side in beside)
            if is_gap and (not self.squeeze or self.barrier.intersection(beside)):
                return None
        if any(self.value(one) is None for one in crossed):
            return None
        length = root((right * self.cell_size[0]) ** 2 + (down * self.cell_size[1]) ** 2)
        return [(self.value(one), length // len(crossed)) for one in crossed]

    def steps(self, cell):
        for down in range(-2, 3):
            for right in range(-2, 3):
                other = (cell[0] + down, cell[1] + right)
                if pieces := self.pieces(cell, other):
                    yield other, pieces


def by_sum(pieces):
    return sum(Fraction(value) * length for value, length in pieces), by_length(pieces)[0]


def by_length(pieces):
    return (sum(length for _, length in pieces),)


def by_class(world):
    classes = world.classes()
    return lambda pieces: tuple(
        sum(length for value, length in pieces if value == one) for one in classes
    )


def scores(world, starts, measure, ceiling=math.inf):
    """The best score from any start to every cell within reach, by Dijkstra's algorithm."""
    best = {}
    heap = sorted((measure([]), start) for start in starts if world.value(start) <= ceiling)
    while heap:
        score, cell = heapq.heappop(heap)
        if cell in best:
            continue
        best[cell] = score
        for other, pieces in world.steps(cell):
            if other not in best and all(value <= ceiling for value, _ in pieces):
                total = tuple(a + b for a, b in zip(score, measure(pieces)))
                heapq.heappush(heap, (total, other))
    return best


def best_score(world, starts, ends, measure, ceiling=math.inf):
    """The best score from any start to any end, or None."""
    best = scores(world, starts, measure, ceiling)
    return min((best[end] for end in ends if end in best), default=None)


def score_of(world, cells, measure):
    """The score of a path, whose every step must be allowed."""
    cells = [tuple(map(int, cell)) for cell in cells]
    steps = [world.pieces(cell, other) for cell, other in zip(cells, cells[1:])]
    assert None not in steps, f"{cells} takes a step that is not allowed"
    return measure([piece for pieces in steps for piece in pieces])


def bottlenecks(world, starts):
    """For every cell within reach, the lowest ceiling under which it can be reached."""
    lowest = {}
    for ceiling in world.classes():
        lowest.update(dict.fromkeys(scores(world, starts, by_length, ceiling), ceiling))
    return lowest
