"""Tests verdicts against the definitions. Shares the model with the solver, and no logic."""
