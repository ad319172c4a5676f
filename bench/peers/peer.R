# Times model.matrix, or else a regression with its summary, with the same protocol as peer.py:
#   Rscript peer.R FORMULA FILE ROWS NUMBERS STRINGS [lm|glm]
# Base R reads no Arrow, so the file has the same columns one after another: doubles, then C strings.
library(splines)
args <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(args[3])
input <- file(args[2], "rb")
read_columns <- function(names, type) sapply(strsplit(names, ",")[[1]], function(name) readBin(input, type, rows), simplify = FALSE)
frame <- as.data.frame(c(read_columns(args[4], "double"), read_columns(args[5], "character")))
close(input)

formula <- as.formula(args[1])
run <- switch(
  if (length(args) > 5) args[6] else "matrix",
  matrix = function() model.matrix(formula, frame),
  lm = function() summary(lm(formula, frame)),
  glm = function() summary(glm(formula, binomial, frame))
)
as_json <- function(numbers) paste0("[", paste(sprintf("%.17g", numbers), collapse = ","), "]")

output <- run()
if (is.matrix(output)) {
  cat(sprintf('{"numRows":%d,"coding":"r","sums":%s}\n', nrow(output), as_json(colSums(output))))
} else {
  deviance <- if (is.null(output$deviance)) sum(output$residuals^2) else output$deviance
  cat(sprintf('{"numRows":%d,"deviance":%.17g}\n', rows, deviance))
}
flush(stdout())
rm(output)
if (length(readLines(file("stdin"), 1)) == 0) quit()

seconds <- replicate(3, system.time(run())[["elapsed"]])
status <- if (file.exists("/proc/self/status")) grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
peak <- if (length(status)) sprintf("%.0f", as.numeric(gsub("\\D", "", status)) * 1024) else "null"
cat(sprintf('{"seconds":%s,"peakBytes":%s}\n', as_json(seconds), peak))
