"""Charts, with buttons that download them."""

import html
import re
from pathlib import Path
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure

# The browser draws the image, with the Plotly that it has loaded. The server has no renderer.
_SCRIPT = Path(__file__).with_name("charts.js").read_text(encoding="utf-8")
_STYLE = (
    "font:inherit;font-size:13px;color:inherit;background:none;cursor:pointer;padding:1px 10px;"
    "border:1px solid rgba(128,128,128,.4);border-radius:6px"
)
_CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["toImage", "lasso2d"]}


def chart(figure: Figure, alt: str, **more: Any) -> None:
    name = re.sub(r"\W+", "_", alt.lower())
    buttons = " ".join(
        f'<button type="button" style="{_STYLE}" data-chart-format="{kind.lower()}" data-chart-name="{name}" '
        f'aria-label="{kind} of {html.escape(alt)}">↓ {kind}</button>'
        for kind in ("SVG", "PNG")
    )
    with st.container(gap=None):
        st.plotly_chart(figure, config=_CONFIG, alt=alt, **more)
        st.html(
            f'<div style="text-align:right">{buttons}</div><script>{_SCRIPT}</script>',
            unsafe_allow_javascript=True,
        )
