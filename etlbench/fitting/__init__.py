"""Fits one method once: sets its parameters, checks memory, shows progress and gets clusters."""
