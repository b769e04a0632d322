"""One module for each analysis. Each lists its functions in BENCHMARKS."""
