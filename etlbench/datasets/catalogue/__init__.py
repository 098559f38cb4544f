"""Which data sets exist, and getting them: editions, downloads and archives."""
