"""One file for each page. Each has `show(client)`."""
