"""Between the package and PyMC: users' own models, and what ArviZ needs of any model."""
