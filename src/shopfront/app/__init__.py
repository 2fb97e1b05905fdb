"""What people touch: the API, the page, files and commands."""
