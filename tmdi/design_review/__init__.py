"""What a senior engineer would ask of a design: one module a topic."""
