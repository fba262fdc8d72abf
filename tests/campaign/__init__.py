"""A seeded campaign that measures soundness. docs/soundness.md gives the method and the figures."""
