# 80 overlapping cohorts of a year from rating actions, in data.table without a loop over rows.
peer_package("data.table")
setDTthreads(1)
symbols <- c("AAA", "AA", "A", "BBB", "BB", "B", "CCC/C", "D", "NR")
grades <- 7L
default <- 7L
states <- 9L
grid <- as.IDate(seq(as.Date("2000-01-01"), as.Date("2020-10-01"), by = "quarter"))

# The counts by cohort, outcome and grade. Obligors and states are numbered from 0.
cohorts <- function(actions) {
  actions <- actions[order(date)]
  actions[, quarter := findInterval(date, grid, left.open = TRUE) + 1L]
  obligors <- max(actions$obligor) + 1L
  dates <- length(grid) + 1L

  # A column for each obligor. Of several actions in a quarter, the last assigned stands.
  held <- rep(c(states - 1L, rep(NA_integer_, dates - 1L)), obligors)
  held[actions[, obligor * dates + quarter]] <- actions$state
  held <- nafill(held, "locf")
  dim(held) <- c(dates, obligors)
  held <- t(held)

  defaults <- actions[state == default]
  counts <- vapply(seq_len(length(grid) - 4L), function(first) {
    outcome <- held[, first + 4L]
    outcome[defaults$obligor[between(defaults$quarter, first + 1L, first + 4L)] + 1L] <- default
    tabulate(outcome * states + held[, first] + 1L, states^2)
  }, integer(states^2))
  array(counts, c(states, states, ncol(counts)))[1:grades, , ]
}

numbered <- function(text) {
  text[, .(obligor = chmatch(obligor, unique(obligor)) - 1L, date, state = chmatch(state, symbols) - 1L)]
}

table <- data.table(
  obligor = as.integer(peer_matrix("obligor")),
  date = as.IDate(as.integer(peer_matrix("day"))),
  state = as.integer(peer_matrix("state"))
)
if (peer_case == "cohorts") {
  peer_answer("counts", peer_time(function() cohorts(table)))
} else {
  table[, `:=`(obligor = paste0(obligor), state = symbols[state + 1L])]
  peer_answer("counts", peer_time(function() cohorts(numbered(table))))
}
