"""The one place that uses Streamlit's runtime, which is not public. A test watches it."""

from streamlit import runtime


def server_is_stopping() -> bool:
    """Python waits for the trials' threads when it exits, so their jobs must be told to end."""
    try:
        return runtime.exists() and runtime.get_instance().state.name in ("STOPPING", "STOPPED")
    except AttributeError:  # a newer Streamlit: Ctrl-C then waits for the running trials
        return False
