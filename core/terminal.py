"""Messages quote what files hold, and a terminal would obey the control codes in it."""

_SHOWN = {code: "\ufffd" for code in (*range(0x20), *range(0x7F, 0xA0)) if chr(code) not in "\n\t"}


def printable(message: str) -> str:
    return message.translate(_SHOWN)
