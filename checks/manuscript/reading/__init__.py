"""LaTeX or Markdown to one kind of document. Nothing here knows a model."""
