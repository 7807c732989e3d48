"""The kinds of evaluation, and the one place where a kind is chosen."""
