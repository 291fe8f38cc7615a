"""Points from tables as people save them."""
