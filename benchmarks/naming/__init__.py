"""Train the network that names shapes."""
