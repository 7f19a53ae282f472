"""How a page reaches a browser: as a Panel component, on a server, in a notebook or in a file."""
