"""Linear systems in state-space form. Nothing here knows of buildings."""
