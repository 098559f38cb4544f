"""Arrays in, arrays out. Nothing here knows of files, labels or estimators."""
