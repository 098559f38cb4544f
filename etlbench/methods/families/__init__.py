"""The base classes of related methods: on kernels, on neighbour graphs, and on subspaces."""
