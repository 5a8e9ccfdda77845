"""The tuned twin of each model: its density and gradient, written out for the sampler."""
