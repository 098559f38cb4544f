"""From features to graphs, and on to clusters: kernels, neighbours, embeddings and k-means."""
