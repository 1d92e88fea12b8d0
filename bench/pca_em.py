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
peer.answer("filled_about_observed_means", mean + deviation * settled._adjusted_data)

# statsmodels cannot re-estimate the means, as the timed fit of the library does. That answer is checked
# against the method of docs/principal-components.md, row by row in NumPy and with no extrapolation.
seen = ~np.isnan(scaled)
values = np.where(seen, scaled, 0)
rows, gaps, squares = len(values), (~seen).sum(axis=0), (values**2).sum(axis=0)
centres, noise = np.zeros(len(gaps)), np.ones(len(gaps))
loadings = np.linalg.svd(values, full_matrices=False)[2][:4].T
for _ in range(300):
    unknown = np.linalg.inv(np.eye(4) + np.einsum("tj,ja,jb->tab", seen / noise, loadings, loadings))
    factors = np.einsum("tab,tb->ta", unknown, (seen * (values - centres) / noise) @ loadings)
    filled = np.where(seen, values, centres + factors @ loadings.T)
    design = np.column_stack([np.ones(rows), factors])
    moments = np.einsum("ta,tb->tab", design, design) + np.pad(unknown, ((0, 0), (1, 0), (1, 0)))
    prior = 4 * gaps / rows / ((loadings**2).sum(axis=1) + noise)
    normal = np.einsum("tj,tab->jab", seen, moments) + np.multiply.outer(prior * noise, np.diag([0, 1, 1, 1, 1]))
    cross = values.T @ design
    lines = np.linalg.solve(normal, cross[..., None])[..., 0]
    centres, slopes = lines @ design.mean(axis=0), lines[:, 1:]
    in_gaps = np.einsum("tj,tab,ja,jb->j", ~seen, moments, lines, lines, optimize=True) + gaps * noise
    variances = (squares + in_gaps) / rows - centres**2
    misfit = squares - (lines * cross).sum(axis=1) - prior * noise * (slopes**2).sum(axis=1)
    noise = variances * (misfit / variances).sum() / seen.sum()
    spread = moments.sum(axis=0)[1:, 1:] - rows * np.outer(factors.mean(axis=0), factors.mean(axis=0))
    shrinkage = rows * np.eye(4) + (prior * slopes.T) @ slopes
    loadings = slopes @ np.linalg.solve(np.linalg.cholesky(shrinkage), np.linalg.cholesky(spread))
peer.answer("filled", mean + deviation * filled)
