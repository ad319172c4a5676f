# The answers of model.matrix, as JSON. r-cases.mjs appends a call of `record` for each case.
library(splines)
invisible(Sys.setlocale("LC_COLLATE", "C"))

listed <- function(items) paste0("[", paste(items, collapse = ","), "]")
texts <- function(x) listed(encodeString(x, quote = '"'))
numbers <- function(x) listed(ifelse(is.finite(x), sprintf("%.17g", x), paste0('"', sub("Inf", "Infinity", x), '"')))
rows <- function(x) listed(vapply(seq_len(nrow(x)), function(row) numbers(x[row, ]), ""))

# With `drop`, levels that no row has are dropped, as `lm` drops them.
answer <- function(formula, fit, apply, drop) {
  frame <- model.frame(as.formula(formula), fit, na.action = na.omit, drop.unused.levels = drop)
  terms <- attr(frame, "terms")
  fitted <- model.matrix(terms, frame)
  fields <- c(
    names = texts(as.character(colnames(fitted))),
    terms = texts(attr(terms, "term.labels")),
    assign = numbers(attr(fitted, "assign")),
    rows = numbers(as.numeric(rownames(frame)) - 1),
    label = numbers(as.numeric(model.response(frame))),
    fitted = rows(fitted)
  )
  if (!is.null(model.offset(frame))) fields["offset"] <- numbers(model.offset(frame))
  if (!is.null(apply)) {
    later <- model.frame(terms, apply, xlev = .getXlevels(terms, frame), na.action = na.omit)
    fields["applied"] <- rows(model.matrix(terms, later, contrasts.arg = attr(fitted, "contrasts")))
  }
  paste0("{", paste0('"', names(fields), '":', fields, collapse = ","), "}")
}

record <- function(...) {
  cat(tryCatch(suppressWarnings(answer(...)), error = function(e) paste0('{"error":', encodeString(conditionMessage(e), quote = '"'), "}")), "\n")
}
