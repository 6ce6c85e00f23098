"""From a file or a frame to named numeric columns, with notes on the rest."""
