peer_package("glmmTMB")

counts <- read.csv(file.path(peer_data, "simulated_panel_counts.csv"))
for (label in c("quarter", "industry", "age", "rating")) {
  counts[[label]] <- factor(counts[[label]], unique(counts[[label]]))
}
factors <- read.csv(file.path(peer_data, "simulated_panel_factors.csv"))
counts[c("f1", "f2")] <- factors[as.integer(counts$quarter), c("f1", "f2")]
counts <- counts[counts$obligors > 0, ]
counts$economy <- factor(1)

fit <- peer_time(function() {
  glmmTMB(cbind(defaults, obligors - defaults) ~ industry + age + rating + rating:f1 + rating:f2 +
            ar1(quarter + 0 | economy), counts, binomial)
})
theta <- getME(fit, "theta")
peer_answer("log_likelihood", as.numeric(logLik(fit)))
peer_answer("loading_and_persistence", c(exp(theta[1]), theta[2] / sqrt(1 + theta[2]^2)))
peer_answer("intercept_error", sqrt(vcov(fit)$cond[1, 1]))
