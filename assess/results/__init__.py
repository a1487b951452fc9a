"""Reads finished runs: history, provenance, revisions, replay, bundles and explanations."""
