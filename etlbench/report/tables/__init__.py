"""The contents of each table, independent of the format in which the table is written."""
