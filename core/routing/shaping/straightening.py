"""Turns a path on the grid into straight legs at any angle, within the limits on its bends."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import NoLineError
from ...land.legs import crossings, turning_points
from ...movement.limits import MinLeg
from ...progress import Progress
from ...search.engines import Engine
from ..objective import Objective
from .bending import Bender
from .few_bends import Ladder, bends_of
from .lattice import swinging_lines
from .merit import Merit
from .vicinity import Vicinity

_REPAIRS = 7
# A free line with no more bends than this is held against those with fewer, which may beat it.
_FEW = 8


class TooFewBendsError(NoLineError):
    def __init__(self, allowed: int, enough: int, others: str) -> None:
        super().__init__(
            f"no line with at most {allowed} bends was found that keeps off the impassable cells"
            f"{others}. One with {enough} does: allow more bends (MAX_BENDS)."
        )


def straightened(
    objective: Objective,
    cells: np.ndarray,
    longest: float,
    engine: Engine,
    progress: Progress,
    fewest: int = 0,
) -> np.ndarray | None:
    """The flat cells of the vertices, or None if no line was found with any number of bends.

    Only a limit on the bends can make the line worse than the path, which must not cross itself.
    Trying no lines below `fewest` bends saves time, but a lower limit may then give a better one.
    """
    grid, rules = objective.ranked, objective.ranked.movement
    path = grid.rows_and_columns(cells)
    if len(cells) == 1:
        return cells
    if grid.length_of(cells[[0, -1]]) < (rules.amount_of(MinLeg) or 0):
        direct = objective.on(grid.moving(min_leg=None))
        is_allowed = Bender(direct, cells, longest, progress).is_allowed(path[[0, -1]])
        if is_allowed and Merit(direct, cells[[0, -1]]).is_on_values:
            return cells[[0, -1]]
    bender, most = Bender(objective, cells, longest, progress), rules.max_bends
    # Where the ground or the turns decide, lines with fewer bends are not near the free one.
    swings = rules.limits_bends or bool(rules.relief_rule and most is not None)
    share = 1 if most is None else 0.6 if swings else 0.2
    guides = [free := _freed(bender, path)]
    progress.report(share * 0.2 if swings else share)
    if swings:
        vicinity = Vicinity(objective, cells, longest, engine, progress)
        swung = swinging_lines(vicinity, most is not None, progress.part(share * 0.2, share))
        for number, line in enumerate(map(bender.tidied, swung)):
            guides += [bender.moved(line) if number else _freed(bender, line), line]
    best = _Best(bender, guides)
    if swings:
        first = _Best(bender, guides).of(guides).given
        guides.sort(key=lambda guide: guide is not first)

    if most is not None or bends_of(guides[0]) <= _FEW:
        for bends, lines in Ladder(bender, guides).lines(fewest):
            progress.part(share, 1).report((bends / (most or _FEW)) ** 0.5)
            if best.of(lines).line is not None and most is not None and bends >= most:
                if bends > most:
                    raise TooFewBendsError(most, bends, _other_limits(bender))
                break
    if most is None:
        best.of(guides)
    if not rules.limits_bends and (best.line is None or most is None or most >= bends_of(free)):
        guides.append(safe := _never_worse(bender, path, free))
        if most is None or most >= bends_of(safe):
            best.of([safe])
        elif best.line is None:
            raise TooFewBendsError(most, bends_of(safe), _other_limits(bender))
    return None if best.line is None else bender.flat(best.line)


class _Best:
    """The best allowed line so far."""

    def __init__(self, bender: Bender, guides: Sequence[np.ndarray]) -> None:
        self._bender, self._guides = bender, guides
        self.line: np.ndarray | None = None
        self.given: np.ndarray | None = None  # the same, before it was tidied
        self._merit: Merit | None = None
        self._score = np.empty(0)

    def of(self, lines: Iterable[np.ndarray]) -> _Best:
        bender = self._bender
        for given in lines:
            # True measures take long, so they are only for a guide, or a line that may be better.
            score = bender.scores.of_line(line := bender.tidied(given))
            is_judged = self.line is None or any(given is guide for guide in self._guides)
            if not (is_judged or bender.scores.may_beat(score, self._score)):
                continue
            if bender.is_allowed(line):
                merit = Merit(bender.objective, bender.flat(line))
                if merit.against(self._merit) > 0 if self._merit else merit.is_on_values:
                    self.line, self.given, self._merit, self._score = line, given, merit, score
        return self


def _other_limits(bender: Bender) -> str:
    names = [limit.KEYWORD.upper() for limit in bender.grid.movement.limits if not limit.width]
    names += ["MAX_DETOUR"] * (bender.longest < np.inf)
    return f" and keeps to {', '.join(names)}" if names else ""


def _never_worse(bender: Bender, path: np.ndarray, line: np.ndarray) -> np.ndarray:
    """Where a line proves worse than the path, the path is kept and the rest is done again."""
    merit, is_pinned = Merit(bender.objective, bender.flat(path)), np.zeros(len(path), bool)
    for _ in range(_REPAIRS):
        line = bender.tidied(line)
        if (
            bender.is_allowed(line)
            and Merit(bender.objective, bender.flat(line)).against(merit) >= 0
        ):
            return line
        pinned = is_pinned | _near_losses(bender, path, line)
        if np.array_equal(pinned, is_pinned):
            break
        is_pinned = pinned
        cuts = [0, *(np.flatnonzero(is_pinned[1:-1]) + 1).tolist(), len(path) - 1]
        parts, stretch = [], bender.longest / bender.length(path)
        for first, last in zip(cuts, cuts[1:]):
            bender.room = bender.length(path[first : last + 1]) * stretch
            parts.append(_freed(bender, path[first : last + 1])[1:])
        bender.room, line = bender.longest, np.concatenate([path[:1], *parts])
    return bender.tidied(path)


def _freed(bender: Bender, path: np.ndarray) -> np.ndarray:
    if len(path) < 3:
        return path
    is_kept = np.arange(len(path)) % bender.stride == 0
    is_kept[turning_points(path)] = True
    (line,) = bender.chains(path[is_kept])
    line = bender.moved(line)
    (bent,) = bender.chains(bender.with_spares(line))
    line = bender.moved(bent) if bender.is_sound(bent) else line
    (fewer,) = bender.chains(line)
    return fewer if bender.is_sound(fewer) else line


def _near_losses(bender: Bender, path: np.ndarray, line: np.ndarray) -> np.ndarray:
    """The path's vertices near the line's crossings, and the worst cells that it lies on more."""
    grid = bender.grid
    old, new = bender.measured(path).ground(), bender.measured(line).ground()
    cells, which = np.unique(np.concatenate([old[0], new[0]]), return_inverse=True)
    gains = np.bincount(which, np.concatenate([-old[1], new[1]]))
    classes = np.unique(grid.values.take(cells), return_inverse=True)[1]
    losing = np.flatnonzero(np.bincount(classes, gains) > bender.scores.tolerance[-2])
    lost = line[(crossings(line)[..., None] + (0, 1)).ravel()]
    if len(losing) and not len(lost):
        lost = grid.rows_and_columns(cells[(classes == losing[-1]) & (gains > 0)])
    is_near = np.zeros(len(path), bool)
    for place in lost:
        bender.progress.check()
        apart = abs(path - place).max(axis=1)
        is_near |= apart <= max(apart.min(), grid.footprints.reach) + 1
    return is_near
