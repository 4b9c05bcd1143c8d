"""Who is asking, and whether they are the machine's own user."""

import ipaddress
import os
from collections.abc import Mapping
from urllib.parse import urlsplit

import streamlit as st

from capp_core.storage.saved_runs import is_id, new_id

_COOKIE = "capp_visitor"
_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers keep one
_PROXY_HEADERS = ("forwarded", "via", "x-real-ip", "x-forwarded-")


def visitor_token() -> str:
    """A secret that the browser keeps, so that a refresh or a restart finds the same runs."""
    if _COOKIE not in st.session_state:
        sent = st.context.cookies.get(_COOKIE)
        st.session_state[_COOKIE] = sent if is_id(sent) else new_id()
    return st.session_state[_COOKIE]


def remember_visitor(token: str) -> None:
    cookie = f"{_COOKIE}={token}; path=/; max-age={_COOKIE_SECONDS}; samesite=lax"
    secure = '(location.protocol === "https:" ? "; secure" : "")'
    st.html(
        f'<script>document.cookie = "{cookie}" + {secure}</script>', unsafe_allow_javascript=True
    )


def is_local() -> bool:
    return known_to_be_local(st.get_option("server.address"), dict(st.context.headers))


def known_to_be_local(address: str | None, headers: Mapping[str, str]) -> bool:
    """A proxy can open a loopback server to others, so the request must look local too."""
    headers = {name.lower(): value for name, value in headers.items()}
    if os.environ.get("CAPP_SHARED") or any(name.startswith(_PROXY_HEADERS) for name in headers):
        return False
    urls = [f"//{headers.get('host', '')}", *([headers["origin"]] if "origin" in headers else [])]
    try:
        hosts = [address or "", *(urlsplit(url).hostname or "" for url in urls)]
        return all(host == "localhost" or ipaddress.ip_address(host).is_loopback for host in hosts)
    except ValueError:
        return False
