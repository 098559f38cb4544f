"""Runs the command line for `python -m etlbench`."""

from etlbench.cli.main import main

if __name__ == "__main__":
    main(prog_name="etlbench")
