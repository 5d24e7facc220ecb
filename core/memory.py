"""How much memory a job takes. The benchmark checks these figures against what it measures."""

from __future__ import annotations

from enum import Enum

from .models import Model


class Task(Enum):
    """Bytes a cell at the peak: a fixed number, and a number of copies of the cell's value."""

    READING = (1, 1)
    REVERSING = (2, 3)
    MINISUM = (12, 2)
    ORDINAL = (20, 2)
    ORDINAL_AND_SUMS = (18, 4)
    SURFACES = (22, 2)
    RENUMBERING = (29, 1)
    LANDSCAPE = (18, 0)

    @classmethod
    def of_paths(cls, model: Model) -> Task:
        if not model.ordinal:
            return cls.MINISUM
        return cls.ORDINAL_AND_SUMS if model.adds_values else cls.ORDINAL


def bytes_needed(task: Task, cells: int, value_size: int) -> float:
    fixed, copies = task.value
    return cells * (fixed + copies * value_size)
