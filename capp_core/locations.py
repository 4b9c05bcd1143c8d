"""Where the product's own files and the user's saved runs are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
_APP_NAME = "capp-workbench"


def app_folder() -> Path:
    """The folder with app.py, pages and samples: inside the wheel, or the checkout's top."""
    packaged = _PACKAGE / "_app"
    return packaged if packaged.is_dir() else _PACKAGE.parent


def data_folder() -> Path:
    return Path(os.environ.get("CAPP_DATA_DIR") or platformdirs.user_data_dir(_APP_NAME, False))


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir(_APP_NAME, False))
