"""The page, composed from the list of tabs in `tabs.py`."""
