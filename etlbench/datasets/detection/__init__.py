"""Which of a file's contents are views, labels, ids and masks, and which way round."""
