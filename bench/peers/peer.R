# Times model.matrix, with the same protocol as peer.py: Rscript peer.R FORMULA FILE ROWS NUMBERS STRINGS
# Base R reads no Arrow, so the file has the same columns one after another: doubles, then C strings.
library(splines)
args <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(args[3])
input <- file(args[2], "rb")
read_columns <- function(names, type) sapply(strsplit(names, ",")[[1]], function(name) readBin(input, type, rows), simplify = FALSE)
frame <- as.data.frame(c(read_columns(args[4], "double"), read_columns(args[5], "character")))
close(input)

run <- function() model.matrix(as.formula(args[1]), frame)
as_json <- function(numbers) paste0("[", paste(sprintf("%.17g", numbers), collapse = ","), "]")

matrix <- run()
cat(sprintf('{"numRows":%d,"coding":"r","sums":%s}\n', nrow(matrix), as_json(colSums(matrix))))
flush(stdout())
rm(matrix)
if (length(readLines(file("stdin"), 1)) == 0) quit()

seconds <- replicate(3, system.time(run())[["elapsed"]])
status <- if (file.exists("/proc/self/status")) grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
peak <- if (length(status)) sprintf("%.0f", as.numeric(gsub("\\D", "", status)) * 1024) else "null"
cat(sprintf('{"seconds":%s,"peakBytes":%s}\n', as_json(seconds), peak))
