"""Hamilton's switching mean of GNP growth, by statsmodels."""

import peer
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression

peer.name("statsmodels")
y = peer.matrix("y").ravel()
fit = peer.time(lambda: MarkovAutoregression(y, k_regimes=2, order=4, switching_ar=False).fit())
order = fit.params[2:4].argsort()
peer.answer("log_likelihood", fit.llf)
peer.answer("means", fit.params[2:4][order])
peer.answer("standard_errors", fit.bse[2:4][order])
