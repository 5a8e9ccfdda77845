"""The models: one file each, as a statistician would write them. `fast` has their tuned twins."""
