# fread on the benchmark's portfolio, which is first written to the same bytes.
peer_package("data.table")
setDTthreads(1)
grades <- c("AAA", "AA", "A", "BBB", "BB", "B", "CCC/C")
numbers <- c("id", "grade", "ead", "lgd", "maturity", "effective_rate")
loans <- setnames(as.data.table(peer_matrix("loans")), numbers)
loans[, grade := grades[grade + 1]]
path <- tempfile(fileext = ".csv")
fwrite(loans, path, scipen = 100)
rm(loans)

read <- peer_time(function() fread(path))
peer_answer("bytes", file.size(path))
peer_answer("grades", tabulate(chmatch(read$grade, grades), length(grades)))
peer_answer("sums", sapply(numbers[3:6], function(name) sum(read[[name]])) / c(1e6, 1, 1, 1))
