"""The laws of force that are not linear, a file each. `known` lists them."""
