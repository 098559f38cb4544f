"""Computing views from folders of pictures, with a cache of the computed features."""
