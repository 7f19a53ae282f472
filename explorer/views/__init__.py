"""What the page shows.

Views draw what the models hold and ask the session for changes; they compute nothing.
"""
