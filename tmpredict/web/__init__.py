"""`tmpredict serve`: a page on which to try constraints, and a JSON route."""
