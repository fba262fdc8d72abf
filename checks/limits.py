"""Limits on input. Each lies far above real papers, and docs/limits.md states them."""

MAX_FILE_BYTES = 5_000_000
MAX_INCLUDED_FILES = 500
MAX_MACRO_DEPTH = 40
MAX_EXPANSIONS = 100_000
MAX_EXPANDED_LENGTH = 10_000_000
MAX_TEXT_NESTING = 100
MAX_TOML_WORD = 1000
