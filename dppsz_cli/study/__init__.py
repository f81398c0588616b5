"""The laboratory: analysis, generators, the benchmark runner and plots."""
