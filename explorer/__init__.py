"""The Toda explorer: a Panel dashboard driven by `toda`.

Its public surface is the `toda-explorer` command, `app.py`, the URL parameters and the scene file.
The modules are internal.
"""
