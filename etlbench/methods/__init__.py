"""One estimator per file. None of them sees labels."""
