"""Takes files and archives into the record, as versions of their datasets."""
