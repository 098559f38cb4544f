"""Running a whole study, and checking one against stored results."""
