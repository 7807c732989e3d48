"""Text that comes from users."""


def plain(text: str) -> str:
    """Return it on one line, with nothing that a terminal or a file format would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
