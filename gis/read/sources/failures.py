"""Notices that a provider has failed, which most of them tell only the message log."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from threading import get_ident

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import Qt

from ....core import PathError
from ...common.text import tr


@contextmanager
def heard_complaints(complaints: list[str], only_critical: bool = False) -> Iterator[None]:
    """Adds the warnings that this thread logs meanwhile."""
    levels = [Qgis.MessageLevel.Critical, *([] if only_critical else [Qgis.MessageLevel.Warning])]
    log = QgsApplication.messageLog()
    # QGIS 4 sends the first of these, and may keep the second without ever sending it.
    signal = getattr(log, "messageReceivedWithFormat", None) or log.messageReceived
    thread = get_ident()

    def hear(message: str, _tag: str, level: Qgis.MessageLevel, *_format: object) -> None:
        # A notice is what a function in the database chose to say.
        if get_ident() == thread and level in levels and "NOTICE" not in message:
            complaints.append(message)

    signal.connect(hear, Qt.ConnectionType.DirectConnection)
    try:
        yield
    finally:
        signal.disconnect(hear)


def unreadable(name: str, reason: object) -> PathError:
    said = " ".join(str(reason).split())[:300]
    return PathError(
        tr(
            'The layer "{}" cannot be read to its end. If it is on a server, check the connection '
            "and run again. If it is a file, it may be gone, truncated or damaged: copy or export "
            "it again, and reload it.",
            name,
        )
        + (" " + tr("The reason given: {}", said) if said else "")
    )
