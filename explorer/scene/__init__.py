"""One visitor's settings and data, their stored forms, and the session that changes them."""
