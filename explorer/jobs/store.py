"""Texts that every process of one server must be able to find, such as uploaded tables."""

from __future__ import annotations

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from .cache import Cache
from .job import log


class Store:
    """Keeps the newest texts, up to `capacity` bytes, under names of letters and digits.

    With a `folder` it also keeps each as a file there, where other processes' stores find it.
    """

    def __init__(self, capacity: int, folder: Path | None = None) -> None:
        self._memory, self._folder = Cache(capacity), folder
        self._written = 0  # bytes, since the folder was last trimmed

    def put(self, name: str, text: str) -> None:
        self._memory.put(name, text, len(text))
        if self._folder is None:
            return
        try:
            self._write(self._folder, name, text)
        except OSError as error:
            log.warning("A link to uploaded data may not open for other visitors: %s", error)

    def get(self, name: str) -> str | None:
        text: str | None = self._memory.get(name)
        if text is None and self._folder and name.isalnum():  # the name comes from a link
            with suppress(OSError):
                _check_private(self._folder)
                text = (self._folder / name).read_text(encoding="utf-8")
        return text

    def close(self) -> None:
        """Delete the folder. The processes that share it all end together."""
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _write(self, folder: Path, name: str, text: str) -> None:
        folder.mkdir(mode=0o700, exist_ok=True)
        _check_private(folder)
        draft = folder / f"{name}.{os.getpid()}"
        self._written += draft.write_text(text, encoding="utf-8")
        draft.replace(folder / name)  # so that no reader sees half a file
        if self._written > self._memory.capacity / 100:  # listing the folder is slow
            self._written = 0
            _trim(folder, self._memory.capacity)


def _check_private(folder: Path) -> None:
    """Its name is easy to guess, so another user of the machine could have made it."""
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not a private folder of this user")


def _trim(folder: Path, capacity: int) -> None:
    """Delete the oldest files, until the rest fit."""
    with suppress(FileNotFoundError):  # another process is trimming it too
        for path in sorted(folder.iterdir(), key=os.path.getmtime, reverse=True):
            capacity -= path.stat().st_size
            if capacity < 0:
                path.unlink()
