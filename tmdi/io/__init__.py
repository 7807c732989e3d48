"""Files and units: the edge of the library."""
