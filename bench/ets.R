peer_package("forecast", "ets")

y <- peer_matrix("y")[, 1]
origins <- 70:139
ahead <- peer_time(function() {
  sapply(origins, function(n) forecast(ets(ts(y[1:n], frequency = 4)), h = 4)$mean[4])
})
peer_answer("mae", mean(abs(ahead - y[origins + 4]), na.rm = TRUE))
