"""What is stored: experiments, which say what was run, and records, which are a cache."""
