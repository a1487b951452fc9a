"""Opens a file of any format, and reduces it to byte streams or grids of text."""
