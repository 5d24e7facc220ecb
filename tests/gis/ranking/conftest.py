import pytest
from workbench import read, run

from ordinal_paths.gis.ranking.rule_table import COLUMNS


@pytest.fixture
def build():
    """Runs the algorithm on rules that are dictionaries. `cells` has NaN for NoData."""

    def run_rules(layers, *rules, **parameters):
        table = [rule.get(column, "") for rule in rules for column in COLUMNS]
        results = run("buildsurface", LAYERS=layers, TABLE=table, **parameters)
        results.cells = read(results["OUTPUT"]).astype(float).filled(float("nan"))
        return results

    return run_rules


@pytest.fixture
def small_blocks(tune):
    """So that a small grid has many edges between blocks."""
    tune(block_side=8)
    tune(resampled_cells=300)
