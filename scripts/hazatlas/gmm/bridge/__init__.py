"""OpenQuake as a library of models, in a process and an environment of its own."""
