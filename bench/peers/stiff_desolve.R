# deSolve on the compiled models of stiff_models.c.
# Usage: Rscript stiff_desolve.R LIBRARY lsoda|vode|radau|lsodes SOLVES RTOL ATOL
# It prints the seconds for one solve, then the final state. lsodes solves the towns, and the others Robertson.
library(deSolve)
words <- commandArgs(trailingOnly = TRUE)
dyn.load(words[1])
solves <- as.integer(words[3])
arguments <- list(parms = NULL, dllname = "stiff_models", initfunc = NULL, rtol = as.numeric(words[4]), atol = as.numeric(words[5]), maxsteps = 1e6)
if (words[2] == "lsodes") {
  start <- .C("towns_start", y = double(2048))$y
  # Without a pattern, lsodes would take the zeros at the start for structure.
  index <- array(1:2048, c(16, 32, 4))
  pairs <- rbind(cbind(1:2048, 1:2048), cbind(c(index[, -1, ]), c(index[, -32, ])), cbind(c(index[, -32, ]), c(index[, -1, ])), cbind(513:2048, 1:1536))
  for (b in 1:16) for (kind in 1:2) pairs <- rbind(pairs, cbind(c(index[, , kind]), rep(index[b, , 3], each = 16)))
  pairs <- unique(pairs[order(pairs[, 2], pairs[, 1]), ])
  arguments <- c(arguments, list(y = start, times = c(0, 200), func = "r_towns", sparsetype = "sparseusr", inz = pairs, lrw = 3e6))
} else {
  arguments <- c(arguments, list(y = c(1, 0, 0), times = c(0, 1e11), func = "r_robertson", jacfunc = "r_robertson_jacobian", jactype = "fullusr"))
}
result <- do.call(words[2], arguments)
before <- Sys.time()
for (k in seq_len(solves)) result <- do.call(words[2], arguments)
cat(as.numeric(Sys.time() - before, units = "secs") / solves, format(result[2, -1], digits = 17), "\n")
