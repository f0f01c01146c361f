"""The .mo files, which are made and never committed. The wheel's build runs this too, without Django."""

import os
from pathlib import Path


def catalogues(root: Path) -> list[Path]:
    return [*root.glob("[a-z]*/locale/*/LC_MESSAGES/*.po"), *root.glob("obracun/translations/libraries/*/*/*.po")]


def compile_stale(root: Path) -> None:
    for source in catalogues(root):
        target = source.with_suffix(".mo")
        if not target.exists() or target.stat().st_mtime_ns != source.stat().st_mtime_ns:
            _compile(source, target)


def _compile(source: Path, target: Path) -> None:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    changed = source.stat().st_mtime_ns
    draft = target.with_suffix(f".{os.getpid()}.mo")
    with source.open("rb") as po, draft.open("wb") as mo:
        write_mo(mo, read_po(po))
    os.utime(draft, ns=(changed, changed))
    draft.replace(target)  # another command may be reading it
