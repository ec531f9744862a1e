"""The common case of the checker, compiled. What it does not accept goes to the plain checker."""
