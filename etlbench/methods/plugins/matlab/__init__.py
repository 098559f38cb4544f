"""Methods written in MATLAB. Start at estimator.py; etlbench_main.m is the other side."""
