"""Running a whole study, and checking a study against stored results."""
