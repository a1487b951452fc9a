# Times one search by TropFishR for benchmark_growth.py, and prints its CPU seconds and the curve it found.
# Arguments: CSV file, seed, window, seasonal, Linf and K bounds, population, generations, flat generations.
suppressMessages(library(TropFishR))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
setting <- as.list(setNames(as.numeric(arguments[-1]), c(
  "seed", "window", "seasonal", "linf_low", "linf_high", "k_low", "k_high", "population", "generations", "flat"
)))
counts <- xtabs(count ~ length_mid + date, table)
samples <- structure(list(
  midLengths = as.numeric(rownames(counts)), dates = as.Date(colnames(counts)), catch = matrix(counts, nrow(counts))
), class = "lfq")

pdf(NULL)
cpu <- system.time(capture.output(fit <- with(setting, ELEFAN_GA(
  samples, seasonalised = seasonal == 1, MA = window, seed = seed,
  low_par = list(Linf = linf_low, K = k_low, t_anchor = 0, C = 0, ts = 0),
  up_par = list(Linf = linf_high, K = k_high, t_anchor = 1, C = 1, ts = 1),
  popSize = population, maxiter = generations, run = flat, plot.score = FALSE
))))
cat(cpu[["user.self"]] + cpu[["sys.self"]], format(unlist(fit$par[names(fit$par) != "phiL"]), digits = 17), "\n")
