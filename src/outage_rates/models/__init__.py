"""The models: one file each, as a statistician would write them. `catalogue` lists them."""
