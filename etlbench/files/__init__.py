"""Reading and writing files, whatever they hold: text, YAML, checksums and atomic writes."""
