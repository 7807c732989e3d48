"""One structure with its devices under one excitation, judged by an objective."""
