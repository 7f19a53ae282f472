"""The whole page: the frame around the views, with its sidebar, tabs, tour and address."""
