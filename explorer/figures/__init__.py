"""Figures as plain data, their colours, and their conversion to HoloViews objects and files."""
