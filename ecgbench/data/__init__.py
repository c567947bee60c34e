"""Databases, downloads, file readers and tasks."""
