"""The distribution of Ccor for independent columns of independent rows."""
