from argparse import ArgumentTypeError


def positive(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text)):
        raise ArgumentTypeError(f"must be a whole number above zero, not “{text}”")
    return int(text)
