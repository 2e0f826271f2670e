"""OpenQuake's job files, logic trees, source models and site models."""
