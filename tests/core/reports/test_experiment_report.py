"""The statistics and charts of the report on an experiment."""

import re

import numpy as np
import pytest
from scipy.stats import linregress

from ordinal_paths.core.reports.charts import bar_chart
from ordinal_paths.core.reports.experiment_report import regression
from ordinal_paths.scripts.study import median_interval


def test_regression_agrees_with_scipy():
    x, y = np.random.default_rng(1).random((2, 30))
    fit = linregress(x, y)
    assert regression(x, y) == pytest.approx((fit.slope, fit.rvalue**2))
    assert regression(x * 0, y) == (None, None)


def test_bars_are_in_proportion():
    chart = bar_chart({"a": 0, "b": 3, "c": 12}, "#000", "Ratio", "Trials")
    none, low, high = map(float, re.findall(r'<rect[^>]* height="(.*?)"', chart))
    assert (none, 4 * low) == (0, pytest.approx(high, abs=0.3))


def test_the_interval_holds_the_true_median_in_about_95_samples_of_100():
    samples = np.random.default_rng(1).lognormal(0, 1, (1000, 400))
    held = np.mean([low <= 1 <= high for low, high in map(median_interval, samples)])
    assert 0.94 <= held <= 0.975
