"""The Python interface. `etlbench/__init__.py` lists what is public."""
