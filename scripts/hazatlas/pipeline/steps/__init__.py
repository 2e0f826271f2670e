"""What the rules call: one module a stage."""
