# quantreg's simplex on rolling windows, and its interior point with preprocessing on large data.
peer_package("quantreg")
x <- peer_matrix("x")
y <- peer_matrix("y")[, 1]

if (peer_case == "quantile_rolling") {
  levels <- peer_matrix("levels")[, 1]
  fit_window <- function(first) {
    window_x <- x[first + 0:349, ]
    window_y <- y[first + 0:349]
    sapply(levels, function(level) rq.fit.br(window_x, window_y, level)$coefficients)
  }
  peer_answer("coefficients", peer_time(function() sapply(1:(nrow(x) - 349), fit_window)))
} else {
  set.seed(1)
  fit <- peer_time(function() suppressWarnings(rq.fit.pfn(x, y, 0.9)))
  residuals <- y - x %*% fit$coefficients
  peer_answer("coefficients", fit$coefficients)
  peer_answer("objective", sum(residuals * (0.9 - (residuals < 0))))
}
