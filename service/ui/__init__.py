"""The server's side of the web page. Its routes under /ui are private, and change with the page."""
