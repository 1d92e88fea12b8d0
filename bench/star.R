peer_package("tsDyn")

y <- peer_matrix("y")[, 1]
fit <- peer_time(function() lstar(y, m = 2, thDelay = 1, trace = FALSE))
peer_answer("sum_of_squares", sum(residuals(fit)^2, na.rm = TRUE))
peer_answer("gamma", coef(fit)[["gamma"]])
peer_answer("threshold", coef(fit)[["th"]])
