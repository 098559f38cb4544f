"""The catalogue of known data sets, and the downloading and unpacking of their editions."""
