"""The operating system: files that are whole or absent, locks, forks, cores and memory."""
