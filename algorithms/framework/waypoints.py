"""A route through waypoints is whole, and in the order that was meant, or it is refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...core.planning.links import Link
from ...core.planning.terminals import id_key
from ...gis.common.text import InputError, listed
from ...gis.read.terminals import Side
from .job import Job


def check_waypoints(job: Job, waypoints: Side) -> None:
    """Refuses waypoints that have no place, or no place in the order."""
    if rows := job.layers.rows_left_out.get("START"):
        raise InputError(
            "The route would skip the waypoints in these rows, which have no coordinates: {}. "
            "Fill them in, or delete the rows.",
            listed([str(row) for row in rows]),
        )
    without_id = [
        str(shape.feature.id())
        for shape, site_id in zip(waypoints.shapes, waypoints.ids)
        if site_id is None or not id_key(site_id)
    ]
    if without_id:
        raise InputError(
            "These waypoints have no id, and so no place in the order: feature {}. Fill in their "
            "ids, or choose another {}.",
            listed(without_id),
            job.named("START_ID"),
        )
    counts = Counter(map(id_key, waypoints.ids))
    if repeated := [key for key, count in counts.items() if count > 1]:
        raise InputError(
            "Several waypoints have the id {}, so their order is not known. Give each its own id, "
            "or choose another {}.",
            listed(repeated),
            job.named("START_ID"),
        )


def check_no_stretch_is_cut_off(job: Job, waypoints: Side, links: Sequence[Link]) -> None:
    if len(links) < len(waypoints.ids) - 1:
        raise InputError(
            "Some waypoints are farther apart than {}, so the route would have a hole. Raise it, "
            "or clear it.",
            job.named("MAX_DISTANCE"),
        )
