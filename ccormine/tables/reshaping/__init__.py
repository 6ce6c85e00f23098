"""Tables turned, joined or split into groups."""
