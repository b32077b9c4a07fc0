"""Confidence intervals and paired tests. Every function takes one value for each independent unit."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rsched.model.ticks import Floats


def half_width(deviation: ArrayLike, count: ArrayLike) -> Floats:
    """Half the 95% Student interval of a mean; NaN where there are fewer than two values."""
    counts = np.asarray(count, float)
    if not (counts > 1).any():
        return np.full(counts.shape, math.nan)
    from scipy.special import stdtrit

    counts = np.where(counts > 1, counts, math.nan)
    return stdtrit(counts - 1, 0.975) * np.asarray(deviation, float) / np.sqrt(counts)


def mean_interval(values: pd.Series) -> tuple[float, float]:
    """The mean, and half its 95% interval."""
    return float(values.mean()), float(half_width(values.std(), values.count()))


def wilcoxon(differences: ArrayLike) -> float:
    """The two-sided p-value of the signed-rank test."""
    from scipy import stats

    rounded = np.round(np.asarray(differences, float), 9)  # or float error would pass for a difference
    nonzero = rounded[rounded != 0]
    return float(stats.wilcoxon(nonzero).pvalue) if len(nonzero) > 1 else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction for a family of tests."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()
