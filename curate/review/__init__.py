"""What physicians are asked, and what their answers do. Nothing here needs a server."""
