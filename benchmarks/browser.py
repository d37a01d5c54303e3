"""Headless Chromium from the PATH, for the report's benchmark and its tests."""

from __future__ import annotations

import contextlib
import importlib.util
import shutil
from collections.abc import Iterator
from typing import Any

_NAMES = ("chromium", "chromium-browser", "google-chrome")
# Without these, Chromium calls its maker's servers as it starts.
_FLAGS = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


def what_is_missing() -> str | None:
    if _executable() is None:
        return "Chromium is not on the PATH. On Debian: apt-get install chromium"
    if importlib.util.find_spec("playwright") is None:
        return "Playwright is not installed: pip install -e '.[browser]'"
    return None


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_executable(), args=_FLAGS)
        with contextlib.closing(browser):
            yield browser


def _executable() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)
