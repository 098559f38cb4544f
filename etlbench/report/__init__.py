"""Tables, figures and checks, made from records alone."""
