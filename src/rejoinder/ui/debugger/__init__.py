"""The Streamlit debugger. `serving` runs it, and each file of `views` is one page."""
