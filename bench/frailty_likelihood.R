peer_package("KFAS")

counts <- read.csv(file.path(peer_data, "simulated_panel_counts.csv"))
factors <- read.csv(file.path(peer_data, "simulated_panel_factors.csv"))
periods <- nrow(factors)
cells <- counts[counts$quarter == counts$quarter[1], ]
obligors <- matrix(counts$obligors, periods, byrow = TRUE)
defaults <- matrix(counts$defaults, periods, byrow = TRUE)
defaults[obligors == 0] <- NA

intercepts <- model.matrix(~ industry + age + rating, cells)
ratings <- model.matrix(~ 0 + rating, cells)
loadings <- peer_matrix("loadings")
design <- sapply(seq_len(periods), simplify = "array", function(t) {
  cbind(intercepts, factors$f1[t] * ratings, factors$f2[t] * ratings, loadings)
})
frailty <- c(rep(0, ncol(design) - 1), 1)
persistence <- 0.85
model <- SSModel(
  defaults ~ -1 + SSMcustom(Z = design, T = diag(1 - frailty + persistence * frailty),
                            R = matrix(frailty), Q = matrix(1 - persistence^2),
                            P1 = diag(frailty), P1inf = diag(1 - frailty)),
  distribution = "binomial", u = pmax(obligors, 1))

# Each of KFAS's simulations gives four antithetic draws.
value <- peer_time(function() logLik(model, nsim = 250, antithetics = TRUE, seed = 1))
peer_answer("log_likelihood", as.numeric(value))
