"""The plain solver's common case, compiled. It takes the same steps and gives the same results.

Each module has the name of the one that it repeats, and each function that of its method there.
"""
