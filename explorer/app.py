"""The explorer, for `panel serve explorer/app.py`."""

from explorer.serving.standalone import TITLE, standalone_page

standalone_page().servable(title=TITLE)
