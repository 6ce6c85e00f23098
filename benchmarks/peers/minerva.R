# MIC of every pair of the WHO table with 50 common rows. Arguments: the table, the cores.
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
values <- as.matrix(table[sapply(table, is.numeric) & names(table) != "CountryID"])
present <- !is.na(values)
common <- crossprod(present)
pairs <- which(upper.tri(common) & common >= 50, arr.ind = TRUE)
mic <- parallel::mclapply(seq_len(nrow(pairs)), function(i) {
  rows <- present[, pairs[i, 1]] & present[, pairs[i, 2]]
  minerva::mine_stat(values[rows, pairs[i, 1]], values[rows, pairs[i, 2]])
}, mc.cores = as.integer(arguments[2]))
stopifnot(is.numeric(unlist(mic)), length(mic) >= 49286)
