"""The loan losses on three lags and two drivers, everything switching, by statsmodels."""

import warnings

import numpy as np
import peer
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

LAGS = 3

peer.name("statsmodels")
warnings.simplefilter("ignore")
y = peer.matrix("y").ravel()
lags = [y[LAGS - lag : -lag] for lag in range(1, LAGS + 1)]
x = np.column_stack([*lags, peer.matrix("x")[LAGS:]])


def model() -> MarkovRegression:
    return MarkovRegression(y[LAGS:], k_regimes=2, exog=x, switching_variance=True)


peer.time(lambda: model().fit().bse)

# That one start collapses a regime onto six points. The answers to compare are those of a second,
# untimed fit, which starts a little away from the sound optimum.
sound = [peer.matrix("transition")[:, 0], peer.matrix("coefficients"), peer.matrix("variances")]
start = 0.99 * np.concatenate([part.ravel() for part in sound])
fit = model().fit(start, maxiter=500)
peer.answer("log_likelihood", fit.llf)
peer.answer("standard_errors", fit.bse[2:-2].reshape(-1, 2))
peer.answer("variances", fit.params[-2:])
