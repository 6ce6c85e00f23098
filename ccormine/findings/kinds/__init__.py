"""The kinds of description. Each module has one kind's fit, its check and its sentence."""
