"""A route through waypoints is whole, and in the order that was meant, or it is refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...core.planning import Link, id_key, is_too_costly
from ..common.log import Labels
from ..common.text import InputError, comma_list
from ..read.site_features import SiteFeatures


def check_waypoints(waypoints: SiteFeatures) -> None:
    """Refuses waypoints that have no place, or no place in the order."""
    source = waypoints.source
    if source.layer.rows_left_out:
        raise InputError(
            "The route would skip the waypoints in these rows, which have no coordinates: {}. "
            "Fill them in, or delete the rows.",
            comma_list([str(row) for row in source.layer.rows_left_out]),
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
            comma_list(without_id),
            source.id_label,
        )
    counts = Counter(id_key(site_id) for site_id in waypoints.ids)
    repeated = [key for key, count in counts.items() if count > 1]
    if repeated:
        raise InputError(
            "Several waypoints have the id {}, so their order is not known. Give each its own id, "
            "or choose another {}.",
            comma_list(repeated),
            source.id_label,
        )


def check_no_stretch_is_cut_off(
    waypoints: SiteFeatures, links: Sequence[Link], max_cost: float | None, labels: Labels
) -> None:
    """Refuses a route from which the greatest distance or cost of a pair would take a stretch."""
    if len(links) < len(waypoints.ids) - 1:
        raise InputError(
            "Some waypoints are farther apart than {}, so the route would have a hole. Raise it, "
            "or clear it.",
            labels.max_distance,
        )
    if any(is_too_costly(link, max_cost) for link in links):
        raise InputError(
            "The sum between some waypoints is above {}, so the route would have a hole. Raise it, "
            "or clear it.",
            labels.max_cost,
        )
