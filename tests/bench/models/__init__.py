"""The models that the benchmark runs: generated from seeds, or found in a folder."""
