"""From pictures to views: their folders, their features, and a cache."""
