# Write one of Bioconductor's tables as CSV, a column for each gene. Arguments: its name, the file.
arguments <- commandArgs(trailingOnly = TRUE)
if (arguments[1] == "ALL") {
  data(ALL, package = "ALL")
  genes <- Biobase::exprs(ALL)
} else {
  data(HSMM_expr_matrix, package = "HSMMSingleCell")
  genes <- HSMM_expr_matrix
}
write.csv(t(genes), arguments[2], row.names = FALSE)
