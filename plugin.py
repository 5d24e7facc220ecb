"""Adds the provider to Processing, and takes it away again."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .provider import PROVIDER_ID, Provider


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None
        self._translator = QTranslator()

    def initProcessing(self) -> None:
        """`qgis_process` calls this alone; the desktop may call it as well as `initGui`."""
        if self._provider is None:
            folder = str(Path(__file__).with_name("i18n"))
            locale = QLocale(QgsApplication.locale())
            if self._translator.load(locale, "ordinal_paths", "_", folder):
                QCoreApplication.installTranslator(self._translator)
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(PROVIDER_ID)
            QCoreApplication.removeTranslator(self._translator)
            self._provider = None
