"""How jobs of many searches share out the progress bar."""

from __future__ import annotations

from collections.abc import Iterator

from ..progress import Progress
from ..routing.router import Router


def searching_and_finishing(router: Router, progress: Progress) -> tuple[Progress, Progress]:
    """The parts of the bar for finding paths on the grid, and for making lines of them."""
    if router.model.max_detour is not None:
        searching_share = 0.15  # finishing searches each pair again, within its budget
    elif router.grid.movement.needs_shaping:
        searching_share = 0.5
    else:
        searching_share = 1
    return progress.part(0, searching_share), progress.part(searching_share, 1)


def parts_then_silence(progress: Progress, expected_count: int) -> Iterator[Progress]:
    """Equal parts of the bar for the searches that are expected, and silent ones for any more."""
    for _, part in progress.each(range(expected_count)):
        yield part
    while True:
        yield progress.silent()
