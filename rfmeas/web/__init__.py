"""The local web page: a thin face on the public API, with all its state on the server."""
