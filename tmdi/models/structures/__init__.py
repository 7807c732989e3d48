"""Building models: what each must provide, and the kinds that tmdi has."""
