"""Tells the user how far each line is proven best, and what a budget or straightening cost."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import Progress
from ...core.land import NEAR_CENTRE, worse_than
from ...core.measures import Path, Proof
from ...core.planning import Connection
from ..common.log import Log, if_offered
from ..common.text import comma_list, tr
from ..routes.routing import Routing
from .line_options import labels_of_bend_limits, rounded_detour
from .summary import MOST_DESCRIBED
from .words import Words


def log_budgets(
    connections: Sequence[Connection], subjects: Sequence[str], words: Words, log: Log
) -> None:
    """One note on the paths that are the best found within a budget: what is proven of them."""
    within_budget = [
        (subject, path, path.budget, path.budget.proof)
        for subject, (_, _, path) in zip(subjects, connections)
        if path.budget and path.budget.proof
    ]
    if len(within_budget) > 1:
        proven_count = sum(
            proof.is_whole and not path.on_grid for _, path, _, proof in within_budget
        )
        log.info(
            "The lines keep to their detours, of up to {:.1f}%. {}",
            max(rounded_detour(connection.path) for connection in connections),
            _how_many_are_proven(proven_count, len(connections)),
        )
    elif within_budget:
        subject, path, budget, proof = within_budget[0]
        proven = _what_is_proven(proof, words)
        if path.on_grid:
            proven = tr("Before straightening, {}", proven)
        detour = rounded_detour(path)
        log.info(
            "{} is {:.1f}% {} than the shortest route on the grid ({}), of {:g}% allowed. {}",
            subject,
            abs(detour),
            tr("shorter") if detour < 0 else tr("longer"),
            words.length(budget.shortest),
            budget.percent,
            proven[0].upper() + proven[1:],
        )


def log_straightening(
    routing: Routing,
    connections: Sequence[Connection],
    subjects: Sequence[str],
    log: Log,
    progress: Progress,
) -> None:
    """What straightening cost or saved. To meet a worse class than the path did is a shortfall."""
    words = Words(routing.raster)
    if routing.raster.grid.movement.hairpin is not None:
        log.info("With a price on hairpins, a route is good, but not proven best.")
    straightened = [
        (subject, connection, connection.path.on_grid)
        for subject, connection in zip(subjects, connections)
        if connection.path.on_grid
    ]
    if len(straightened) == 1:
        subject, connection, on_grid = straightened[0]
        log.info(
            "{} was straightened. On the grid it had {}. Now it has {}. The line is good, but "
            "not proven best.",
            subject,
            words.main_figures(on_grid),
            words.main_figures(connection.path),
        )
    elif straightened:
        log.info(
            "The lines were straightened, from {:,} bends in all to {:,}. They are good, but not "
            "proven best.",
            sum(on_grid.bends for _, _, on_grid in straightened),
            sum(connection.path.bends for _, connection, _ in straightened),
        )
    off_site = [subject for subject, connection, _ in straightened if _stops_short(connection)]
    if off_site:
        log.info(
            "These end at the centre of a site's cell, since their limits leave no room at the "
            "site: {}.",
            comma_list(off_site, MOST_DESCRIBED),
        )

    good_enough = routing.router.model.good_enough
    facts = []
    for subject, connection, on_grid in straightened:
        progress.check()
        if _meets_worse_class(connection.path, on_grid, good_enough):
            worst = words.worst_class(connection.path)
            facts.append(
                tr(
                    "{} has a worse worst value: {} in place of {}, once straightened.",
                    subject,
                    worst,
                    words.worst_class(on_grid),
                )
            )
    for fact in facts[:MOST_DESCRIBED]:
        log.fell_short(fact, _remedy_for_worse_class(routing, log))
    if len(facts) > MOST_DESCRIBED:
        log.fell_short(tr("So have {:,} more paths.", len(facts) - MOST_DESCRIBED))


def _how_many_are_proven(proven_count: int, line_count: int) -> str:
    if proven_count == line_count:
        return tr("All are proven best within that.")
    if proven_count == 0:
        return tr("They are good, but not proven best.")
    return tr(
        "Proven best within that: {:,} of {:,}. The rest are only good.", proven_count, line_count
    )


def _what_is_proven(proof: Proof, words: Words) -> str:
    if proof.is_whole:
        return tr("it is proven best within that.")
    if not proof.has_best_worst:
        return tr("it is good, but not proven best within that.")
    if proof.down_to is None:
        return tr("its worst class is proven the best possible, and the rest is only good.")
    last_class = words.value(proof.down_to)
    return tr("it is proven best down to class {}. Over better land it is only good.", last_class)


def _stops_short(connection: Connection) -> bool:
    """Whether a straightened line has an end that is not on its point site."""
    line = connection.path
    site_offsets = connection.brief_for(line.flat_cells).site_offsets
    end_offsets = (line.vertices - line.cells)[[0, -1]]  # from the centres of their cells
    return any(
        site is not None and abs(site - end).max() > NEAR_CENTRE
        for site, end in zip(site_offsets, end_offsets)
    )


def _meets_worse_class(line: Path, on_grid: Path, good_enough: float | None) -> bool:
    """Whether a line meets land that is worse than any of its path's, and not good enough."""
    accepted = [value for value in (on_grid.worst_value, good_enough) if value is not None]
    return all(worse_than(line.profile.values, value, line.suitability).any() for value in accepted)


def _remedy_for_worse_class(routing: Routing, log: Log) -> str:
    bend_limits = ", ".join(labels_of_bend_limits(routing.raster.grid.movement, log.labels))
    return (
        if_offered(tr("To prevent that, loosen {} or set {}."), bend_limits, log.labels.limit)
        or if_offered(tr("To prevent that, loosen {}."), bend_limits)
        or if_offered(tr("To prevent that, set {}."), log.labels.limit)
    )
