"""The fast route of simple, complex and characteristic faults."""
