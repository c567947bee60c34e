"""Tools for plugin authors: a package template and the conformance suite."""
