"""Reads what backends other than setuptools would build."""
