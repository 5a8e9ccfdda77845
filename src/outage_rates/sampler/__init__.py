"""The No-U-Turn sampler. It knows no model, and is compiled with the density that it is given."""
