"""Each command from its input to its result. The API and the command line both call these."""
