"""Answers the questions on standard input with SciPy and statsmodels."""

import json
import sys

import numpy as np
from scipy import stats
from statsmodels.stats.multitest import multipletests


def slope(x, y, axis=-1):
    dx = x - x.mean(axis=axis, keepdims=True)
    return (dx * y).sum(axis=axis) / (dx * dx).sum(axis=axis)


asked = json.load(sys.stdin)
x, y = np.array(asked["X"]), np.array(asked["Y"])
line = stats.linregress(x, y)
interval = stats.bootstrap(
    (x, y), slope, paired=True, method="percentile", n_resamples=20000, rng=0
).confidence_interval
unlisted = [1] * (asked["Family"] - len(asked["Ps"]))
json.dump(
    {
        "mean": [np.mean(xs) for xs in asked["Samples"]],
        "median": [np.median(xs) for xs in asked["Samples"]],
        "margin": [stats.sem(xs) * stats.t.ppf(0.975, len(xs) - 1) for xs in asked["Samples"]],
        "sign": [stats.binomtest(wins, wins + losses).pvalue for wins, losses in asked["Records"]],
        "samples": [stats.geom.ppf(0.99, rate) for rate in asked["Rates"]],
        "holm": list(multipletests(asked["Ps"], method="holm")[1]),
        "holm in a family": list(multipletests(asked["Ps"] + unlisted, method="holm")[1][: len(asked["Ps"])]),
        "line": [line.slope, line.intercept],
        "bootstrap": [interval.low, interval.high],
    },
    sys.stdout,
)
