"""Clusters of the points of a map."""
