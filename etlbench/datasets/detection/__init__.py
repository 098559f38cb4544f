"""Detection of the views, labels, ids and masks in a file, and of the axis of the samples."""
