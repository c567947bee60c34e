"""Trained pipelines: fitting, the model file and annotation of new recordings."""
