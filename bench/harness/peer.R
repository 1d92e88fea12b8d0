# What a peer written in R uses. bench/run loads it before the script. See bench/README.md.

peer_case <- Sys.getenv("BENCH_CASE")
peer_data <- Sys.getenv("BENCH_DATA")

peer_report <- function(...) cat("\n", paste(c(...), collapse = "\t"), "\n", sep = "")

# Loads the package and names the peer after it, or reports that it is absent and stops.
peer_package <- function(package, label = package) {
  peer_report("peer", label)
  if (!requireNamespace(package, quietly = TRUE)) {
    peer_report("absent", package)
    quit(save = "no")
  }
  suppressPackageStartupMessages(library(package, character.only = TRUE))
}

# A matrix that the benchmark shared. A vector is a matrix of one column.
peer_matrix <- function(name) {
  input <- file(file.path(Sys.getenv("BENCH_SHARED"), paste0(name, ".bin")), "rb")
  on.exit(close(input))
  readBin(input, "raw", nchar("gretl_binary_matrix"))
  shape <- readBin(input, "integer", 2)
  matrix(readBin(input, "double", prod(shape)), shape[1], shape[2])
}

# Reports the median time of work() over at least three calls, or one call of more than 10 s,
# and returns its result.
peer_time <- function(work) {
  walls <- cpus <- numeric()
  batch <- 1
  while ((length(walls) < 3 || sum(walls) * batch < 1) && !any(walls > 10)) {
    spent <- system.time(for (i in seq_len(batch)) result <- work())
    # R's clock counts milliseconds, so short calls are timed in batches.
    if (length(walls) == 0 && spent[["elapsed"]] < 0.1) {
      batch <- 3 * batch
    } else {
      walls <- c(walls, spent[["elapsed"]] / batch)
      cpus <- c(cpus, (spent[["user.self"]] + spent[["sys.self"]]) / batch)
    }
  }
  peer_report("time", median(walls), median(cpus))
  result
}

# A number, vector or matrix to compare with the benchmark's answer of that name.
peer_answer <- function(name, values) {
  peer_report("answer", name, sub("NA", "nan", sprintf("%.17g", as.numeric(values))))
}
