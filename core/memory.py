"""How much memory a job takes. The benchmark checks these figures against what it measures."""

from __future__ import annotations

from enum import Enum


class Task(Enum):
    """Bytes a cell at the peak: a fixed number, and a number of copies of the cell's value."""

    READING = (1, 1)
    REVERSING = (11, 1)
    MINISUM = (13, 1)
    ORDINAL = (22, 2)
    SURFACES = (28, 1)
    RENUMBERING = (30, 2)
    LANDSCAPE = (32, 0)


def bytes_needed(task: Task, cells: int, value_size: int) -> float:
    fixed, copies = task.value
    return cells * (fixed + copies * value_size)
