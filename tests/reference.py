"""A slow, plain solver that shares no code with the product.

Lengths are whole numbers with 40 decimal places, so ties are ties. An ordinal score is a tuple
with the length over every value, worst first, and tuples compare class by class.
"""

import cmath
import heapq
import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import product

PARTS = 24  # every piece of a step is a whole number of these parts of it
UNIT = PARTS * 10**40


@cache
def root(square):
    """A square root in units, built so that the root of 8 is exactly twice the root of 2."""
    factor = max(k for k in range(1, math.isqrt(square) + 1) if square % (k * k) == 0)
    return PARTS * factor * math.isqrt(square // factor**2 * (UNIT // PARTS) ** 2)


@cache
def directions(neighbours):
    reach = {4: 1, 8: 1, 16: 2, 32: 3, 48: 4}[neighbours]
    moves = [move for move in product(range(-reach, reach + 1), repeat=2) if math.gcd(*move) == 1]
    return [move for move in moves if neighbours > 4 or 0 in move]


@cache
def cells_along(down, right):
    """The cell under the middle of each part of a step."""
    middles = [Fraction(2 * part + 1, 2 * PARTS) for part in range(PARTS)]
    return list(Counter((round(down * at), round(right * at)) for at in middles).items())


def walking_cost(kind, run, rise):
    """What a step's mean value is multiplied by, in metres or seconds."""
    if kind == 2:
        return run / (6 * math.exp(-3.5 * abs(rise / run + 0.05)) / 3.6)
    if kind == 3:
        return 0.72 * run + rise * (6 if rise > 0 else 1.9998 if rise / run >= -0.2125 else -1.9998)
    return math.hypot(run, rise) if kind else run


@dataclass(frozen=True)
class World:
    """Rows of values, with None where one cannot go, and the rules of movement."""

    values: list
    neighbours: int = 8
    squeeze: bool = True
    cell_size: tuple = (1, 1)  # width and height, in whole numbers
    barrier: set = field(default_factory=set)
    heights: list = None
    max_grade: float = math.inf  # percent
    max_cut_fill: float = math.inf
    slope_cost: int = 0  # if set, the lengths of pieces are costs of walking, to within rounding
    known_steps: dict = field(default_factory=dict, init=False, repr=False)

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
        if (down, right) not in directions(self.neighbours):
            return None
        crossed = [((row + r, column + c), parts) for (r, c), parts in cells_along(down, right)]
        if any(self.value(one) is None for one, _ in crossed):
            return None
        for (one, _), (then, _) in zip(crossed, crossed[1:]):
            beside = [(one[0], then[1]), (then[0], one[1])]
            is_gap = all(self.value(side) is None for side in beside)
            if is_gap and (not self.squeeze or self.barrier.intersection(beside)):
                return None
        length = root((right * self.cell_size[0]) ** 2 + (down * self.cell_size[1]) ** 2)
        return self.on_the_ground(
            cell, other, [(self.value(one), length // PARTS * parts) for one, parts in crossed]
        )

    def on_the_ground(self, cell, other, pieces):
        if self.heights is None:
            return pieces
        down, right = other[0] - cell[0], other[1] - cell[1]
        run = math.hypot(right * self.cell_size[0], down * self.cell_size[1])
        rise = self.heights[other[0]][other[1]] - self.heights[cell[0]][cell[1]]
        if abs(rise) / run * 100 > self.max_grade:
            return None
        if self.max_cut_fill < math.inf and self.cut_fill(cell, other) > self.max_cut_fill:
            return None
        factor = Fraction(walking_cost(self.slope_cost, run, rise) / run)
        return [(value, int(length * factor)) for value, length in pieces]

    def ground(self, row, column):
        return sum(
            self.heights[r][c] * (1 - abs(row - r)) * (1 - abs(column - c))
            for r in {math.floor(row), math.ceil(row)}
            for c in {math.floor(column), math.ceil(column)}
        )

    def cut_fill(self, cell, other):
        """At many points, among which are all those where the ground has a crease."""
        moves = [b - a for a, b in zip(cell, other)]
        first, last = self.ground(*cell), self.ground(*other)
        shares = {n / parts for parts in (40, *map(abs, moves)) for n in range(parts)}
        places = {at: [a + move * at for a, move in zip(cell, moves)] for at in shares}
        return max(abs(self.ground(*places[at]) - first - (last - first) * at) for at in shares)

    def end(self, cell):
        """The pieces that a path adds by beginning or ending on a cell, or None if it cannot."""
        return [(self.value(cell), 0)]

    def steps(self, cell):
        if cell not in self.known_steps:
            others = [(cell[0] + r, cell[1] + c) for r, c in directions(self.neighbours)]
            self.known_steps[cell] = [(to, way) for to in others if (way := self.pieces(cell, to))]
        return self.known_steps[cell]


def by_sum(pieces):
    return sum(value * length for value, length in pieces), by_length(pieces)[0]


def by_length(pieces):
    return (sum(length for _, length in pieces),)


def by_class(world):
    classes = world.classes()
    return lambda pieces: tuple(
        sum(length for value, length in pieces if value == one) for one in classes
    )


def added(one, other):
    return tuple(a + b for a, b in zip(one, other))


def is_under(pieces, ceiling):
    return pieces is not None and all(value <= ceiling for value, _ in pieces)


def scores(world, starts, measure, ceiling=math.inf):
    """The best score from any start to every cell within reach, by Dijkstra's algorithm."""
    best = {}
    heap = sorted(
        (measure(world.end(one)), one) for one in starts if is_under(world.end(one), ceiling)
    )
    while heap:
        score, cell = heapq.heappop(heap)
        if cell in best:
            continue
        best[cell] = score
        for other, pieces in world.steps(cell):
            if other not in best and is_under(pieces, ceiling):
                heapq.heappush(heap, (added(score, measure(pieces)), other))
    return best


def best_score(world, starts, ends, measure, ceiling=math.inf):
    """The best score from any start to any end, or None."""
    best = scores(world, starts, measure, ceiling)
    totals = [added(best[end], measure(world.end(end))) for end in ends if end in best]
    return min(totals, default=None)


def score_of(world, cells, measure):
    """The score of a path, whose every step must be allowed."""
    cells = [tuple(map(int, cell)) for cell in cells]
    steps = [world.pieces(cell, other) for cell, other in zip(cells, cells[1:])]
    assert None not in steps, f"{cells} takes a step that is not allowed"
    return measure(sum(steps, world.end(cells[0]) + world.end(cells[-1])))


def by_worst(pieces):
    """For `score_of` alone, since it does not add up."""
    return max(value for value, _ in pieces)


def bottlenecks(world, starts):
    """For every cell within reach, the lowest ceiling under which it can be reached."""
    lowest = {}
    for ceiling in world.classes():
        lowest.update(dict.fromkeys(scores(world, starts, by_length, ceiling), ceiling))
    return lowest


def turn(world, before, here, after):
    """In degrees, from 0 to 180."""
    width, height = world.cell_size
    came, goes = (
        complex((b[1] - a[1]) * width, (b[0] - a[0]) * height)
        for a, b in ((before, here), (here, after))
    )
    return abs(math.degrees(cmath.phase(goes / came)))


def least_with_hairpins(world, start, end, price):
    """The least sum, where a turn of more than 90 degrees is so much more length in its cell."""
    steps = cache(lambda cell: [(to, by_sum(pieces)[0] / UNIT) for to, pieces in world.steps(cell)])
    heap, done = [(0, start, ())], set()
    while heap:
        total, cell, before = heapq.heappop(heap)
        if cell == end:
            return total
        if (cell, before) not in done:
            done.add((cell, before))
            for other, cost in steps(cell):
                is_sharp = bool(before) and turn(world, before, cell, other) > 90.001
                more = cost + is_sharp * price * world.value(cell)
                heapq.heappush(heap, (total + more, other, cell))
    return None
