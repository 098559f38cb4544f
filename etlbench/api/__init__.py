"""The Python interface. `etlbench/__init__.py` lists the public names."""
