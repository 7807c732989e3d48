"""The sections of the study file, a module each."""
