"""The measurements. Each function here that takes only a Bench gives one table of docs/benchmark.md."""
