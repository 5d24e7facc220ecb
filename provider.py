"""The plugin's branch of the Processing Toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.accumulated_cost import AccumulatedCost
from .algorithms.alternative_paths import AlternativePaths
from .algorithms.bottleneck_surface import BottleneckSurface
from .algorithms.build_surface import BuildSurface
from .algorithms.compare_paths import ComparePaths
from .algorithms.corridor import Corridor
from .algorithms.draft_rules import DraftRules
from .algorithms.evaluate_lines import EvaluateLines
from .algorithms.framework.base import ICONS
from .algorithms.maximin_suitability_path import MaximinSuitabilityPath
from .algorithms.minimax_cost_path import MinimaxCostPath
from .algorithms.minisum_cost_path import MinisumCostPath
from .algorithms.power_line import PowerLine
from .algorithms.random_landscape import RandomLandscape
from .algorithms.reverse_suitability import ReverseSuitability
from .algorithms.run_experiment import RunExperiment
from .algorithms.scale_sensitivity import ScaleSensitivity
from .algorithms.tradeoff_paths import TradeoffPaths
from .algorithms.trail import Trail
from .algorithms.wildlife_network import WildlifeNetwork

PROVIDER_ID = "ordinalpaths"

JOBS = (PowerLine, Trail, WildlifeNetwork)
ALGORITHMS = (
    MinisumCostPath,
    MinimaxCostPath,
    MaximinSuitabilityPath,
    TradeoffPaths,
    AlternativePaths,
    DraftRules,
    BuildSurface,
    AccumulatedCost,
    BottleneckSurface,
    Corridor,
    ReverseSuitability,
    ComparePaths,
    EvaluateLines,
    ScaleSensitivity,
    RandomLandscape,
    RunExperiment,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return PROVIDER_ID

    def name(self) -> str:
        return "Ordinal Paths"

    def svgIconPath(self) -> str:
        return str(ICONS / "plugin.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def loadAlgorithms(self) -> None:
        for algorithm in (*JOBS, *ALGORITHMS):
            self.addAlgorithm(algorithm())
