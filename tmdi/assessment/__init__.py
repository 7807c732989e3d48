"""Load cases, the evaluation of a building with its devices under each, and the results."""
