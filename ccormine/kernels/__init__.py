"""How kernels are compiled and cached, and the tools they share. No statistics."""
