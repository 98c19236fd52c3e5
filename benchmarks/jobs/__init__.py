"""The jobs, one file for each family of models. Each file has a list ``JOBS``."""
