"""Limits on input. Each lies far above real papers, and docs/limits.md states them."""

MAX_FILE_BYTES = 5_000_000
MAX_INCLUDED_FILES = 500
MAX_MACRO_DEPTH = 40
MAX_EXPANSIONS = 200_000
MAX_EXPANDED_LENGTH = 10_000_000
