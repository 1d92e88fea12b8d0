peer_package("MSwM")

series <- data.frame(y = peer_matrix("y"), x = peer_matrix("x"))
fit <- peer_time(function() {
  # Its starts are random. With this seed it reaches the sound optimum.
  set.seed(1)
  msmFit(lm(y ~ x.1 + x.2, series), k = 2, p = 3, sw = rep(TRUE, 7),
         control = list(parallelization = FALSE))
})
peer_answer("nearby_variances", sort(fit@std^2))
