"""Support for plug-ins, which are methods that are not part of etlbench."""
