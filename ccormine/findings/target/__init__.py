"""What bears on a target."""
