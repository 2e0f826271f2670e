"""The map products, each with its layers and figures."""
