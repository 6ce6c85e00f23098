"""Where a table starts and ends among rows of text or of a sheet."""
