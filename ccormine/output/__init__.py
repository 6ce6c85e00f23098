"""From a result to the terminal and to files."""
