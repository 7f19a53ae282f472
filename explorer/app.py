"""The explorer, for `panel serve explorer/app.py`."""

from explorer.serving.visit import TITLE, open_page

open_page().servable(title=TITLE)
