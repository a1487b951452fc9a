"""ICES DATRAS exchange files: three tables stacked in one CSV, checked and raised in DuckDB."""
