"""Support for plug-ins that are written in MATLAB.

Start reading at estimator.py. etlbench_main.m is the part that runs in MATLAB or Octave.
"""
