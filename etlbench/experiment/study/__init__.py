"""Study files, which name their experiments: reading one, and validating all of it."""
