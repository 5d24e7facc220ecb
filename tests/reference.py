"""A slow, plain solver that shares no code with the product, and can be checked by eye.

It has three parts:

1. A `World` says which steps are allowed, and cuts each into *pieces*. A piece is a pair
   (value, length): so much of the step lies over a cell with that value.
2. A *measure* turns pieces into a *score*, which is a tuple. Lower is better, and Python compares
   tuples from the left, so the first element that differs decides.
3. `best_scores_from` is Dijkstra's algorithm on those tuples.

A cell is a tuple (row, column). Lengths are whole numbers with 40 decimal places, so that adding
them is exact and ties are ties. Divide by `UNIT` for an ordinary length.

Here the minimax path has no length over the 4, and the minisum path crosses it:

>>> world = World([[1, 4, 1], [3, 3, 3]])
>>> world.classes()
[4, 3, 1]
>>> [round(length / UNIT, 3) for length in best_score(world, [(0, 0)], [(0, 2)], by_class(world))]
[0.0, 1.414, 1.414]
>>> [total / UNIT for total in best_score(world, [(0, 0)], [(0, 2)], by_sum)]
[5.0, 2.0]
"""

import cmath
import heapq
import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import product

# A step of up to four rows and columns passes from cell to cell only at multiples of 1/24 of it.
PARTS = 24
PRECISION = 10**40
# The whole number that stands for a length of 1.
UNIT = PARTS * PRECISION

# For each number of neighbours, the most rows or columns that a step spans.
LONGEST_MOVE = {4: 1, 8: 1, 16: 2, 32: 3, 48: 4}

# The slope costs, numbered as in the product.
MAP_LENGTH = 0
GROUND_LENGTH = 1
TOBLER = 2
R_WALK = 3

# Cut and fill are sampled at this many even intervals of a step, and wherever the ground creases.
CUT_FILL_SAMPLES = 40
# A turn of more degrees than this is a hairpin. It allows for the rounding of a right angle.
HAIRPIN_DEGREES = 90.001


# Steps


@cache
def directions(neighbours):
    """The (rows, columns) of every step. None is a multiple of a shorter one."""
    if neighbours == 4:
        return [(-1, 0), (0, -1), (0, 1), (1, 0)]
    longest = LONGEST_MOVE[neighbours]
    span = range(-longest, longest + 1)
    return [(down, right) for down, right in product(span, span) if math.gcd(down, right) == 1]


@cache
def square_root(number):
    """The square root of a whole number, in units. It is a multiple of `PARTS`.

    The largest square factor is taken out before rounding, so that the root of 8 is exactly twice
    the root of 2.
    """
    factor = max(k for k in range(1, math.isqrt(number) + 1) if number % k**2 == 0)
    rest = number // factor**2
    return PARTS * factor * math.isqrt(rest * PRECISION**2)


@cache
def cells_along(down, right):
    """The cells that a step from (0, 0) lies in, in order, each with its number of parts."""
    parts_in = Counter()
    for part in range(PARTS):
        middle = (part + Fraction(1, 2)) / PARTS
        parts_in[round(down * middle), round(right * middle)] += 1
    return list(parts_in.items())


def walking_cost(slope_cost, run, rise):
    """What a step's mean value is multiplied by, in metres or seconds."""
    grade = rise / run
    if slope_cost == GROUND_LENGTH:
        return math.hypot(run, rise)
    if slope_cost == TOBLER:
        kilometres_an_hour = 6 * math.exp(-3.5 * abs(grade + 0.05))
        return run / (kilometres_an_hour / 3.6)
    if slope_cost == R_WALK:  # with the default coefficients of GRASS's r.walk
        if rise > 0:
            return 0.72 * run + 6 * rise
        if grade >= -0.2125:  # a gentle descent saves time
            return 0.72 * run + 1.9998 * rise
        return 0.72 * run - 1.9998 * rise
    return run


@dataclass(frozen=True)
class World:
    """A raster and the rules of movement on it.

    Attributes:
        values: Rows of whole numbers, with None where one cannot go.
        neighbours: 4, 8, 16, 32 or 48.
        squeeze: Whether a step may pass through the corner between two impassable cells.
        cell_size: The (width, height) of a cell, in whole numbers.
        barrier: More impassable cells. A step never squeezes past one of these.
        heights: Rows of heights, in the unit of the cell size.
        max_grade: The steepest step, up or down, in percent.
        max_cut_fill: The most that a step may lie above or below the ground.
        slope_cost: Unless it is `MAP_LENGTH`, the lengths of pieces are costs of walking them,
            and exact only to within the rounding of floats.
        known_steps: What `steps` has worked out so far.
    """

    values: list
    neighbours: int = 8
    squeeze: bool = True
    cell_size: tuple = (1, 1)
    barrier: set = field(default_factory=set)
    heights: list = None
    max_grade: float = math.inf
    max_cut_fill: float = math.inf
    slope_cost: int = MAP_LENGTH
    known_steps: dict = field(default_factory=dict, init=False, repr=False)

    def value(self, cell):
        """The value of a cell, or None if it is impassable or outside the raster."""
        row, column = cell
        is_inside = 0 <= row < len(self.values) and 0 <= column < len(self.values[0])
        if not is_inside or cell in self.barrier:
            return None
        return self.values[row][column]

    def cells(self):
        """The passable cells."""
        every_cell = product(range(len(self.values)), range(len(self.values[0])))
        return [cell for cell in every_cell if self.value(cell) is not None]

    def classes(self):
        """The distinct values, highest first."""
        return sorted({self.value(cell) for cell in self.cells()}, reverse=True)

    def steps(self, cell):
        """The (neighbour, pieces) of every step that is allowed from a cell."""
        if cell not in self.known_steps:
            allowed = []
            for down, right in directions(self.neighbours):
                neighbour = (cell[0] + down, cell[1] + right)
                pieces = self.pieces(cell, neighbour)
                if pieces is not None:
                    allowed.append((neighbour, pieces))
            self.known_steps[cell] = allowed
        return self.known_steps[cell]

    def pieces(self, cell, neighbour):
        """The pieces of the step from a cell to another, or None if it is not allowed."""
        down = neighbour[0] - cell[0]
        right = neighbour[1] - cell[1]
        if (down, right) not in directions(self.neighbours):
            return None
        width, height = self.cell_size
        length = square_root((right * width) ** 2 + (down * height) ** 2)

        pieces = []
        previous = cell
        for (rows, columns), parts in cells_along(down, right):
            crossed = (cell[0] + rows, cell[1] + columns)
            value = self.value(crossed)
            if value is None or self.is_corner_closed(previous, crossed):
                return None
            pieces.append((value, length // PARTS * parts))
            previous = crossed
        return self.on_the_ground(cell, neighbour, pieces)

    def end_pieces(self, cell):
        """The pieces that a path adds by beginning or ending on a cell.

        A thin path only touches its value. A subclass for strips adds the round end, and returns
        None where that does not fit.
        """
        return [(self.value(cell), 0)]

    def is_corner_closed(self, cell, next_cell):
        """Whether two cells meet only at a corner, through which one may not squeeze."""
        if cell[0] == next_cell[0] or cell[1] == next_cell[1]:
            return False
        beside = [(cell[0], next_cell[1]), (next_cell[0], cell[1])]
        if any(self.value(side) is not None for side in beside):
            return False
        return not self.squeeze or any(side in self.barrier for side in beside)

    def on_the_ground(self, cell, neighbour, pieces):
        """A step's pieces with any slope cost, or None if the heights forbid the step."""
        if self.heights is None:
            return pieces
        width, height = self.cell_size
        run = math.hypot((neighbour[1] - cell[1]) * width, (neighbour[0] - cell[0]) * height)
        rise = self.heights[neighbour[0]][neighbour[1]] - self.heights[cell[0]][cell[1]]
        if abs(rise) / run * 100 > self.max_grade:
            return None
        if self.max_cut_fill < math.inf and self.cut_fill(cell, neighbour) > self.max_cut_fill:
            return None
        factor = Fraction(walking_cost(self.slope_cost, run, rise) / run)
        return [(value, int(length * factor)) for value, length in pieces]

    def ground(self, row, column):
        """The height at any position, by bilinear interpolation between the centres of cells."""
        height = 0
        for near_row in {math.floor(row), math.ceil(row)}:
            for near_column in {math.floor(column), math.ceil(column)}:
                row_weight = 1 - abs(row - near_row)
                column_weight = 1 - abs(column - near_column)
                height += self.heights[near_row][near_column] * row_weight * column_weight
        return height

    def cut_fill(self, first, last):
        """The most that an even grade from one cell to another lies above or below the ground."""
        down = last[0] - first[0]
        right = last[1] - first[1]
        first_height = self.ground(*first)
        rise = self.ground(*last) - first_height
        gaps = []
        # The ground creases where the line crosses a row or a column of cell centres.
        for samples in (CUT_FILL_SAMPLES, abs(down), abs(right)):
            for sample in range(samples):
                along = sample / samples
                ground = self.ground(first[0] + down * along, first[1] + right * along)
                gaps.append(abs(ground - first_height - rise * along))
        return max(gaps)


# Measures


def by_length(pieces):
    """The score of the shortest path: (length,)."""
    return (sum(length for _, length in pieces),)


def by_sum(pieces):
    """The score of the minisum path: (sum of value times length, length)."""
    total = sum(value * length for value, length in pieces)
    return (total, *by_length(pieces))


def by_class(world):
    """The measure of the minimax path, whose score is the length over each class, highest first."""
    classes = world.classes()

    def measure(pieces):
        length_over = dict.fromkeys(classes, 0)
        for value, length in pieces:
            length_over[value] += length
        return tuple(length_over.values())

    return measure


def by_worst(pieces):
    """The highest value that is touched. It does not add up, so only `score_of` can use it."""
    return max(value for value, _ in pieces)


def add_scores(first, second):
    return tuple(a + b for a, b in zip(first, second))


def score_of(world, cells, measure):
    """The score of a path through these cells. Every step of it must be allowed."""
    cells = [(int(row), int(column)) for row, column in cells]
    pieces = world.end_pieces(cells[0]) + world.end_pieces(cells[-1])
    for cell, next_cell in zip(cells, cells[1:]):
        step = world.pieces(cell, next_cell)
        assert step is not None, f"{cells} takes a step that is not allowed"
        pieces += step
    return measure(pieces)


# Searches


def is_allowed(pieces, ceiling):
    """Whether there are such pieces, and none of their values is above the ceiling."""
    return pieces is not None and all(value <= ceiling for value, _ in pieces)


def best_scores_from(world, starts, measure, ceiling=math.inf):
    """A dict of the best score from any start to every cell within reach, by Dijkstra's algorithm.

    No path touches a value above `ceiling`. The scores leave out what a path adds by ending.
    """
    heap = []
    for start in starts:
        if is_allowed(world.end_pieces(start), ceiling):
            heapq.heappush(heap, (measure(world.end_pieces(start)), start))
    best = {}
    while heap:
        score, cell = heapq.heappop(heap)
        if cell in best:
            continue
        best[cell] = score
        for neighbour, pieces in world.steps(cell):
            if neighbour not in best and is_allowed(pieces, ceiling):
                heapq.heappush(heap, (add_scores(score, measure(pieces)), neighbour))
    return best


def best_score(world, starts, ends, measure, ceiling=math.inf):
    """The best score of a path from any start to any end, or None if there is no path."""
    best = best_scores_from(world, starts, measure, ceiling)
    totals = [add_scores(best[end], measure(world.end_pieces(end))) for end in ends if end in best]
    return min(totals, default=None)


def bottlenecks(world, starts):
    """A dict of the lowest ceiling under which each cell can be reached, if it can be at all."""
    lowest_ceiling = {}
    for ceiling in world.classes():  # highest first, so that a lower one overwrites it
        for cell in best_scores_from(world, starts, by_length, ceiling):
            lowest_ceiling[cell] = ceiling
    return lowest_ceiling


def turn_degrees(world, before, here, after):
    """The change of direction at the middle one of three cells, in degrees from 0 to 180."""
    width, height = world.cell_size
    arriving = complex((here[1] - before[1]) * width, (here[0] - before[0]) * height)
    leaving = complex((after[1] - here[1]) * width, (after[0] - here[0]) * height)
    # Dividing complex numbers subtracts their angles.
    return abs(math.degrees(cmath.phase(leaving / arriving)))


def least_with_hairpins(world, start, end, price):
    """The least sum as a float, where each hairpin counts as `price` more length in its cell.

    This is Dijkstra's algorithm on pairs of a cell and the cell before it. No path gives None.
    """

    @cache
    def costs_of_steps(cell):
        return [(neighbour, by_sum(pieces)[0] / UNIT) for neighbour, pieces in world.steps(cell)]

    no_cell = ()  # unlike None, this can be compared with a cell
    heap = [(0, start, no_cell)]
    done = set()
    while heap:
        total, cell, before = heapq.heappop(heap)
        if cell == end:
            return total
        if (cell, before) in done:
            continue
        done.add((cell, before))
        for neighbour, cost in costs_of_steps(cell):
            if before != no_cell and turn_degrees(world, before, cell, neighbour) > HAIRPIN_DEGREES:
                cost += price * world.value(cell)
            heapq.heappush(heap, (total + cost, neighbour, cell))
    return None
