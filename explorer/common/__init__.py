"""Results and figures that several features need, such as the solve at the current point.

A feature never imports another. What two of them share goes here.
"""
