"""Notices that a provider has failed, which most of them tell only the message log."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from threading import get_ident

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import Qt

from ....core import PathError
from ...common.text import tr

_LONGEST_REASON = 300  # in characters. A database may quote a whole query


@contextmanager
def collect_logged_problems(problems: list[str], only_critical: bool = False) -> Iterator[None]:
    """Appends to `problems` the errors and warnings that this thread logs within the block."""
    levels = [Qgis.MessageLevel.Critical]
    if not only_critical:
        levels.append(Qgis.MessageLevel.Warning)
    log = QgsApplication.messageLog()
    # QGIS 4 sends the first of these, and may keep the second without ever sending it.
    signal = getattr(log, "messageReceivedWithFormat", None) or log.messageReceived
    own_thread = get_ident()

    def collect(message: str, _tag: str, level: Qgis.MessageLevel, *_format: object) -> None:
        # A notice is no failure, but what a function in the database chose to say.
        if get_ident() == own_thread and level in levels and "NOTICE" not in message:
            problems.append(message)

    # A direct connection calls `collect` at once, on the thread that logged the message.
    signal.connect(collect, Qt.ConnectionType.DirectConnection)
    try:
        yield
    finally:
        signal.disconnect(collect)


def unreadable_layer_error(layer_name: str, reason: object = "") -> PathError:
    """The error for a layer that failed part of the way, with the provider's reason, if any."""
    message = tr(
        'The layer "{}" cannot be read to its end. If it is on a server, check the connection '
        "and run again. If it is a file, it may be gone, truncated or damaged: copy or export "
        "it again, and reload it.",
        layer_name,
    )
    short_reason = " ".join(str(reason).split())[:_LONGEST_REASON]
    if short_reason:
        message += " " + tr("The reason given: {}", short_reason)
    return PathError(message)
