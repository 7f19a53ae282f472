"""A folder for each feature: `model.py` computes it, and `view.py` shows it.

Views draw what the models hold and ask the session for changes. Their figures are in `plots`.
"""
