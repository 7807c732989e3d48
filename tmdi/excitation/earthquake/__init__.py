"""Ground motions: filters, design spectra and records, and how often a site is shaken."""
