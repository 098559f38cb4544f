"""Tables, figures and sentences, for the numbers that `analysis` derives from records."""
