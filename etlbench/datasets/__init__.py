"""The catalogue, downloads, file readers and layout detection."""
