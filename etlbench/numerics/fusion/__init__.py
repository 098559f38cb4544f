"""The steps of the methods `knn` and `auto`, which weight the views and fuse them into a graph."""
