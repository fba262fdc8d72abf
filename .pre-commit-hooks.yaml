- id: odeaudit
  name: odeaudit
  description: Check the formulas in audit files against their model.
  entry: odeaudit audit
  language: python
  files: \.audit\.toml$
  require_serial: true  # it uses all cores itself
