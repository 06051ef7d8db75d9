"""Runs folders of instances, here or on a cluster, and keeps their results."""
