"""The steps from features to clusters: kernels, neighbour graphs, embeddings and k-means."""
