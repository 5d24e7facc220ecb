"""Adds the provider to Processing, and takes it away again."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .provider import PROVIDER_ID, Provider


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None
        self._translator, self._on_unload = QTranslator(), ExitStack()

    def initProcessing(self) -> None:
        """`qgis_process` calls this alone; the desktop may call it as well as `initGui`."""
        if self._provider is None:
            folder = str(Path(__file__).with_name("i18n"))
            if self._translator.load(
                QLocale(QgsApplication.locale()), "ordinal_paths", "_", folder
            ):
                QCoreApplication.installTranslator(self._translator)
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            # A model finds its steps in the registry, where they were not yet when it first loaded.
            self._provider.refreshAlgorithms()

    def initGui(self) -> None:
        # Only the desktop needs Processing's dialogs, which are slow to import.
        from processing.gui.ProviderActions import ProviderContextMenuActions as Menu

        from .toolbox_menu import OpenInModeler

        self.initProcessing()
        actions = [OpenInModeler()]
        Menu.registerProviderContextMenuActions(actions)
        self._on_unload.callback(Menu.deregisterProviderContextMenuActions, actions)

    def unload(self) -> None:
        self._on_unload.close()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(PROVIDER_ID)
            QCoreApplication.removeTranslator(self._translator)
            self._provider = None
