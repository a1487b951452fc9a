"""The tables. Only the migrations create them, and a test holds the two equal."""

from assess.store.schema import biology, catalog, fishery, results, schedules, surveys, tags
from assess.store.schema.base import metadata

__all__ = ["biology", "catalog", "fishery", "metadata", "results", "schedules", "surveys", "tags"]
