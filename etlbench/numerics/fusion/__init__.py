"""What the methods `knn` and `auto` are made of."""
