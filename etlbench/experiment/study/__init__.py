"""Reading and validating a study, which is a YAML file that lists named experiments."""
