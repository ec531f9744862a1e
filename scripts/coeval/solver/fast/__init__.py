"""The common case of the solver, compiled. It gives the very results of the plain solver."""
