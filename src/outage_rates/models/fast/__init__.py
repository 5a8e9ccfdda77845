"""The tuned densities that `fit` samples, their compiler and the sampler."""
