// Package bench times epirun beside its peers, in one run on one machine. It
// holds only benchmarks. docs/benchmarks.md says what they need and gives results.
package bench
