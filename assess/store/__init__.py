"""The record: schema, connections, loads and runs."""
