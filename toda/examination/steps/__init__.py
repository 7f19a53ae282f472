"""The examination of a step, in the plane of λ. Wherever the interface says z, it is λ here."""
