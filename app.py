"""The exactalpha app: `streamlit run app.py`."""

import streamlit as st

from pages.ui import navigation, sidebar
from pages.ui.workspace import startup, tab

st.set_page_config(page_title="exactalpha", page_icon="📈", layout="wide", initial_sidebar_state="auto")
# Streamlit has no setting for the blank band that it leaves above and beside a page.
st.html("<style>[data-testid=stMainBlockContainer] { padding: 2.9rem min(3rem, 4vw) 4rem; }</style>")
st.logo(navigation.LOGO, size="large")
startup.begin()
page = navigation.menu()
tab.join()
sidebar.show(page.title)
page.run()
