"""A seeded duplication-transfer-loss simulator, for examples, tests and benchmarks."""
