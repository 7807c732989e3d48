"""The jobs that draw on several of the folders below, and the study that runs them all."""
