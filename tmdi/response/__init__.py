"""What a linear system does under an excitation."""
