"""The clustering methods, with one estimator in each file. No estimator sees the labels."""
