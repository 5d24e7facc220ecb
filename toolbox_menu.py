"""What the plugin adds to the Toolbox's context menu."""

from __future__ import annotations

from processing.gui.ContextAction import ContextAction
from processing.modeler.ModelerDialog import ModelerDialog

from .algorithms.workflow import Workflow
from .gis.common.text import tr


class OpenInModeler(ContextAction):
    """QGIS offers to edit only the models in the user's profile or project."""

    def __init__(self) -> None:
        super().__init__()
        self.name = tr("Open a Copy in the Modeler…")

    def isEnabled(self) -> bool:
        return isinstance(self.itemData, Workflow)

    def execute(self) -> None:
        ModelerDialog.create(self.itemData.editable_copy()).show()
