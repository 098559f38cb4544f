"""The tables, figures and sentences that present the numbers computed by `analysis`."""
