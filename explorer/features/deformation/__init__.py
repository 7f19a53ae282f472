"""The deformation of the contours, stage by stage: its stepper, its story and its jumps."""
