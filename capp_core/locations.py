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


def on_community_cloud() -> bool:
    """Streamlit Community Cloud checks an app out under this path."""
    return app_folder().is_relative_to("/mount/src")


def disk_may_not_last() -> bool:
    """On a shared server, only a data folder that its operator has chosen is known to be kept."""
    return on_community_cloud() or not os.environ.get("CAPP_DATA_DIR")
