"""The initial data, which can be edited by dragging its values."""
