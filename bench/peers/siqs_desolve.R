# Usage: Rscript siqs_desolve.R siqs_model.so RUNS. It prints beta and I[1] at t = 50, by lsoda.
words <- commandArgs(TRUE)
dyn.load(words[1])
for (beta in seq(0.5, 3, length.out = as.numeric(words[2]))) {
  run <- deSolve::lsoda(c(0.2, 1, 0.9, 0, 0.5, 0), c(0, 50), "rates", beta, rtol = 1e-8, atol = 1e-10, dllname = "siqs_model", initfunc = "set_beta")
  cat(sprintf("%.17g,%.17g\n", beta, run[2, 4]))
}
