"""Where work runs, and how its results come back. Nothing here knows of the scene."""
