"""The current data as flat tables, for export, SQL and coverage."""
