# Makes up some tables, fits regressions on them in R, and prints both as test/cases/r-regression.jsonl.
# It needs the packages jsonlite, sandwich and statmod.
#
#     LC_ALL=C.UTF-8 Rscript test/recorders/regression.R > test/cases/r-regression.jsonl
library(splines)
options(width = 250, warn = -1)
set.seed(18)
emit <- function(value) cat(jsonlite::toJSON(value, auto_unbox = TRUE, digits = I(17), na = "null", null = "null"), "\n", sep = "")
numbers <- function(values) I(unname(as.numeric(values)))

n <- 90
mixed <- data.frame(x = round(runif(n), 3), z = round(rnorm(n), 2), g = sample(c("a", "b", "c"), n, TRUE), flag = runif(n) < 0.4)
mixed <- within(mixed, {
  signal <- 0.6 * x + 0.1 * z + 0.2 * (g == "b")
  h <- sample(c("u", "v"), n, TRUE)
  w <- sample(c(0.5, 1, 2, 3.25), n, TRUE)
  some <- sample(0:3, n, TRUE)
  years <- round(runif(n, 0.5, 3), 2)
  y <- round(3 + 2 * signal + rnorm(n, sd = 0.2 + 0.4 * x), 3)
  amount <- round(rgamma(n, 12, 12 / (2 + signal)), 3)
  count <- rpois(n, years * (4 + 4 * signal))
  claims <- round(rpois(n, 1 + signal) * rgamma(n, 4), 2)
  trials <- sample(6:15, n, TRUE)
  wins <- rbinom(n, trials, 0.25 + 0.3 * signal)
  share <- wins / trials
  hit <- rbinom(n, 1, plogis(2 * signal - 1))
  answer <- ifelse(hit == 1, sample(c("yes", "sure"), n, TRUE), "no")
  twice <- 2 * x - z
  region <- c(a = "north", b = "south", c = "north")[g]
  holey <- ifelse(g == "c" | runif(n) < 0.1, NA, z)
  rm(signal)
})

n <- 40
year <- 1950:1989
hard <- data.frame(year, t = 0:39, stamp = 1.7e9 + 60 * sample(4000, n), g = rep(c("a", "b"), 20), z = round(rnorm(n), 2))
hard <- within(hard, {
  output <- round(2e5 + 9e3 * t + rnorm(n, sd = 900))
  prices <- round(80 + 2.1 * t + rnorm(n, sd = 0.3), 1)
  people <- round(1.07e5 + 1400 * t + rnorm(n, sd = 60))
  y <- round(6e4 + 0.03 * output - 20 * prices + rnorm(n, sd = 200))
  quintic <- 1 + t + t^2 + t^3 + t^4 + t^5 + round(rnorm(n, sd = 50))
  near <- z + round(rnorm(n), 2) * 1e-6
  nearer <- z + round(rnorm(n), 2) * 1e-9
  tiny <- z * 1e-9
  count <- rpois(n, exp(1 + (stamp - 1.7e9) / 2e5))
})

# In this table a step leaves the range of means, and must be halved.
edge <- data.frame(x = 1:12)
repeat {
  edge$count <- rpois(12, pmax(10 - 1:12, 0.3))
  halved <- tryCatch(glm(count ~ x, poisson("identity"), edge), error = function(error) NULL)
  if (!is.null(halved) && halved$boundary) break
}

tables <- list(mixed = mixed, hard = hard, edge = edge)
emit(lapply(tables, function(table) lapply(table, function(column) I(unname(column)))))

record <- function(formula, family = NULL, link = NULL, weights = NULL, table = "mixed", power = NULL, maxIter = NULL) {
  data <- tables[[table]]
  isLm <- is.null(family)
  call <- list(as.formula(formula), data = quote(data))
  if (!is.null(weights)) call$weights <- as.name(weights)
  if (!is.null(maxIter)) call$maxit <- maxIter
  if (!isLm) {
    call$family <- if (family == "tweedie") statmod::tweedie(power, c(log = 0, identity = 1, sqrt = 0.5)[[if (is.null(link)) "log" else link]])
      else do.call(family, as.list(link))
  }
  fit <- do.call(if (isLm) "lm" else "glm", call)
  s <- summary(fit)
  known <- !is.na(coef(fit))
  spread <- function(values) numbers(replace(rep(NA, length(known)), known, values))
  isFixed <- !isLm && family %in% c("binomial", "poisson")
  terms <- tryCatch(if (isLm) anova(fit) else anova(fit, test = if (isFixed) "Chisq" else "F"), error = function(error) NULL)
  terms <- terms[!is.na(terms$Df) & terms$Df > 0 & rownames(terms) != "Residuals", ]
  new <- head(na.omit(data[intersect(all.vars(as.formula(formula)), names(data))]), 4)
  predicted <- predict(fit, new, se.fit = TRUE)
  # sandwich counts rows of weight 0 in some places and not in others.
  hasZeros <- any(weights(fit) == 0)
  printed <- capture.output(print(s))
  emit(list(
    table = table, formula = formula, method = if (isLm) "lm" else "glm",
    options = Filter(Negate(is.null), list(handleInvalid = "skip", family = family, link = link, weights = weights, variancePower = power, maxIter = maxIter)),
    names = I(names(coef(fit))), estimate = numbers(coef(fit)), stdError = spread(coef(s)[, 2]), pValue = spread(coef(s)[, 4]),
    figures = Filter(Negate(is.null), list(
      numRows = nobs(fit), numSkipped = length(fit$na.action), dfResidual = fit$df.residual, dfNull = fit$df.null,
      deviance = deviance(fit), nullDeviance = fit$null.deviance, dispersion = if (isLm) s$sigma^2 else s$dispersion,
      logLik = as.numeric(logLik(fit)), aic = AIC(fit), iterations = fit$iter,
      sigma = s$sigma, rSquared = s$r.squared, adjRSquared = s$adj.r.squared
    )),
    converged = isLm || fit$converged, fStatistic = s$fstatistic[[1]],
    vcovRow = numbers(vcov(fit)[1, ]),
    lower = numbers((if (isLm) confint else confint.default)(fit, level = 0.9)[, 1]),
    robust = if (!hasZeros && table == "mixed") sapply(c("HC0", "HC1", "HC3"), function(type) spread(sqrt(diag(sandwich::vcovHC(fit, type)))), simplify = FALSE),
    anova = if (!is.null(terms)) list(
      term = I(rownames(terms)), df = numbers(terms$Df), deviance = numbers(terms[[2]]),
      statistic = numbers(if (isFixed) terms[[2]] else terms[[ncol(terms) - 1]]), pValue = numbers(terms[[ncol(terms)]])
    ),
    predicted = list(
      rows = numbers(as.numeric(rownames(new)) - 1), link = numbers(predicted$fit), stdError = numbers(predicted$se.fit),
      response = numbers(predict(fit, new, type = "response")),
      confidence = if (isLm) numbers(predict(fit, new, interval = "confidence")[, "upr"]),
      prediction = if (isLm) numbers(predict(fit, new, interval = "prediction", level = 0.8)[, "lwr"])
    ),
    # What follows the call, and for a glm the deviance residuals, which later versions of R leave out.
    printed = if (table == "mixed") trimws(paste(sub(" +$", "", printed[grep(if (isLm) "Residuals:" else "^Coefficients:", printed)[1]:length(printed)]), collapse = "\n"))
  ))
}

for (formula in c(
  "y ~ x + z + g", "y ~ x * g + flag", "y ~ 1", "y ~ 0 + x + g", "y ~ g / x + h", "y ~ (x + z + years)^2 + g * h",
  "log(y) ~ poly(x, 3) * h + ordered(g)", "y ~ ns(x, 3):g + C(factor(h), contr.sum)", "100 / y ~ x + cut(z, c(-9, -4, 0, 1, 9))", "flag ~ x",
  "y ~ x + z + twice + g + region + h", "y ~ holey + g + factor(some)", "y ~ holey + factor(g)", "y ~ x + offset(z) + offset(years)"
)) record(formula)
record("y ~ x + z + g", weights = "w")
record("y ~ x * h", weights = "some")
record("y ~ x + factor(some)", weights = "some")

for (link in c("identity", "log", "inverse")) record("y ~ x + g", "gaussian", link)
for (link in c("logit", "probit", "cloglog", "cauchit")) record("hit ~ x + z + g", "binomial", link)
for (link in c("logit", "probit", "log", "identity")) record("cbind(wins, trials - wins) ~ x + g", "binomial", link)
for (link in c("log", "identity", "sqrt")) record("count ~ x + g", "poisson", link)
for (link in c("inverse", "identity", "log")) record("amount ~ x + g", "Gamma", link)
for (link in c("1/mu^2", "inverse", "identity", "log")) record("amount ~ x + g", "inverse.gaussian", link)
for (power in c(1, 1.5, 1.9)) record("claims ~ x + g", "tweedie", power = power)
for (power in c(0, 2, 3)) record("amount ~ x + g", "tweedie", "sqrt", power = power)
record("flag ~ x * h", "binomial")
record("factor(answer) ~ x + g", "binomial")
record("I(y > 4) ~ z + g + region", "binomial", weights = "some")
record("hit ~ 0 + x + offset(z)", "binomial")
record("hit ~ x", "binomial", weights = "w")
record("share ~ x + g", "binomial", weights = "trials")
record("cbind(wins, trials - wins) ~ x + holey", "binomial", weights = "w")
record("share ~ x + g", "quasibinomial", weights = "trials")
record("hit ~ x + g", "quasibinomial", "cloglog")
record("hit ~ x + g", "quasibinomial")
record("count ~ x + z + twice + g + offset(log(years))", "poisson")
record("count ~ 0 + g + offset(log(years))", "poisson", weights = "w")
record("count ~ x * g", "quasipoisson", weights = "w")
record("count ~ x + g", "poisson", maxIter = 2)
for (family in c("gaussian", "Gamma", "inverse.gaussian")) record("amount ~ x + h + offset(z / 50)", family, "log", "w")

for (formula in c(
  "y ~ prices + output + people + year", "quintic ~ t + I(t^2) + I(t^3) + I(t^4) + I(t^5)", "y ~ year + I(year^2) + I(year^3)",
  "y ~ stamp", "y ~ stamp * g", "y ~ 0 + g + stamp", "y ~ z + near", "y ~ z + nearer + t", "y ~ tiny + output", "y ~ stamp + I(stamp^2)"
)) record(formula, table = "hard")
for (formula in c("count ~ stamp * g", "count ~ year + I(year^2) + I(year^3)", "count ~ z + near")) record(formula, "poisson", table = "hard")
record("count ~ x", "poisson", "identity", table = "edge")
