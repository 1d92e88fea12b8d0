import numpy as np
import peer
from statsmodels.multivariate.pca import PCA

peer.name("statsmodels")
panel = peer.matrix("panel")
peer.time(lambda: PCA(panel.copy(), ncomp=4, missing="fill-em", method="eig"))

# By default statsmodels cuts EM off at 100 rounds, before it has settled, and divides variances by n,
# which weighs short series differently. The answer is that of a full run, with n - 1.
mean, deviation = np.nanmean(panel, axis=0), np.nanstd(panel, axis=0, ddof=1)
scaled = (panel - mean) / deviation
settled = PCA(scaled, 4, standardize=False, demean=False, missing="fill-em", method="eig", max_em_iter=5000)
peer.answer("filled", mean + deviation * settled._adjusted_data)
