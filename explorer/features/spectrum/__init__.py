"""The scattering data: the reflection coefficient, the eigenvalues or bands, and 1/T."""
