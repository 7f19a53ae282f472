"""The examination of data that has one background, in the plane of z."""
