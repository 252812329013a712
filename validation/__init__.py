"""Comparisons with closed forms, peers and public data. Run them with `python -m validation`."""
