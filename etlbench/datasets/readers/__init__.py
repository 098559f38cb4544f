"""One reader for each file format. A reader returns a file's contents without interpreting them."""
