"""Numerical routines that take arrays and return arrays, with no use of files or estimators.

In the shapes of arrays, N is the number of samples, and M is the number of views.
"""
