"""What bears on a target: leaks, columns alone and together, and adjusted effects."""
