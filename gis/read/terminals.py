"""Puts sites on the grid, as the terminals between which the core searches."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...core import Progress
from ...core.land import OUTSIDE, cells_at
from ..common.log import Log
from ..common.text import comma_list, tr
from .naming import feature_names, id_as_name
from .raster import Raster
from .shapes import Shape, covered_cells
from .site import Site
from .site_features import SiteFeatures
from .snapping import snap_site, why_unusable

MOST_EXPLAINED = 5  # of the sites that cannot be used for one cause


def place_sites(
    features: SiteFeatures, raster: Raster, snap_distance: float, log: Log, progress: Progress
) -> list[Site]:
    """A terminal for each site, with the passable cells that it covers.

    A site that has none is moved to the nearest usable cell within `snap_distance`. Failing that,
    its terminal has no cells, and says why.
    """
    is_end = features.source.is_end
    role = features.source.noun or (tr("end") if is_end else tr("start"))
    point_cells = _cells_of_usable_points(features.shapes, raster, progress)
    sites = []
    snap_notes = []
    failures_by_cause = Counter[str]()
    for number, label in enumerate(_labels(features)):
        progress.check()
        shape = features.shapes[number]
        site_id = features.ids[number]
        name = tr("{} with no id", role) if site_id is None else f"{role} {site_id}"
        cells = point_cells[number : number + 1]
        cause = ""
        if cells[0] == OUTSIDE:
            cells, cause = _usable_cells(shape, raster, log, progress)
        problem = cause
        # Looking for the nearest usable cell takes long, and only a few are explained in full.
        is_worth_a_look = snap_distance > 0 or failures_by_cause[cause] < MOST_EXPLAINED
        if cause and not shape.problem and is_worth_a_look:
            snap = snap_site(shape, raster, snap_distance, log.labels, progress)
            cells = snap.cells
            if len(cells):
                problem = ""
                snap_notes.append(tr("The {} at {} {}", name, shape.where, snap.words))
            else:
                problem = cause + snap.words
        if problem:
            failures_by_cause[cause] += 1
            where = tr(" at {}", shape.where) if shape.where else ""
            problem = tr("The {}{} cannot be used: {}", name, where, problem)
        site = Site(
            id=site_id,
            cells=cells,
            name=name,
            problem=problem,
            label=label,
            is_end=is_end,
            shape=shape,
            frame=raster.georeference,
            cause=cause,
        )
        sites.append(site)
    log.warn_of_each(snap_notes)
    return sites


def usable_sites(
    features: SiteFeatures, raster: Raster, snap_distance: float, log: Log, progress: Progress
) -> list[Site]:
    """`place_sites` without the unusable ones, which the log names. One must be left."""
    sites = place_sites(features, raster, snap_distance, log, progress)
    usable = [site for site in sites if site.is_usable]
    if not usable:
        raise log.error_from(problems_of(sites))
    log.warn_of_each(problems_of(sites))
    return usable


def problems_of(sites: Sequence[Site]) -> list[str]:
    """A line for each site that cannot be used, or one line for many with the same cause."""
    by_cause = defaultdict(list)
    for site in sites:
        if site.problem:
            by_cause[site.is_end, site.cause].append(site)
    problems = []
    for first, *others in by_cause.values():
        if len(others) < MOST_EXPLAINED:
            problems += [site.problem for site in (first, *others)]
        else:
            names = comma_list([site.name for site in others])
            problems.append(
                tr("{} The same holds for {:,} more: {}.", first.problem, len(others), names)
            )
    return problems


def _labels(features: SiteFeatures) -> list[str]:
    """What the user calls each site: what a field of names holds, or its id if that is a word."""
    names = [""] * len(features.ids)
    if features.id_field is None or features.source.keeps_names:
        names = feature_names([shape.feature for shape in features.shapes])
    return [name or id_as_name(site_id) for name, site_id in zip(names, features.ids)]


def _cells_of_usable_points(shapes: list[Shape], raster: Raster, progress: Progress) -> np.ndarray:
    """For each shape, its flat cell if it is one point on usable land, and else OUTSIDE.

    Finding these all at once keeps a table of very many sites quick.
    """
    cells = np.full(len(shapes), OUTSIDE, np.int64)
    numbers = [number for number, shape in enumerate(shapes) if shape.is_one_point]
    if numbers:
        points = np.concatenate([shapes[number].points[0] for number in numbers])
        under_points = cells_at(raster.grid.land.shape, raster.georeference.to_positions(points))
        # For a point that is OUTSIDE this reads some other cell, but it stays OUTSIDE either way.
        is_usable = raster.grid.has_room(progress.silent()).take(under_points)
        cells[numbers] = np.where(is_usable, under_points, OUTSIDE)
    return cells


def _usable_cells(
    shape: Shape, raster: Raster, log: Log, progress: Progress
) -> tuple[np.ndarray, str]:
    """The passable cells of a site; or none, and the cause."""
    covered = covered_cells([shape], raster.georeference, progress)
    cells = covered[raster.grid.passable.take(covered)]
    has_room = raster.grid.has_room(progress.silent()).take(cells).any()
    if shape.problem:
        return cells, str(shape.problem)
    if has_room:
        return cells, ""
    return np.empty(0, np.int64), why_unusable(covered, raster, log.labels)
