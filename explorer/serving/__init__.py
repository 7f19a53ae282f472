"""How a page reaches a browser: from a server, in a notebook, or in a saved file."""
