"""The Python interface. Its public names are those that `odeaudit` itself offers."""

from odeaudit.shadowing import refuse_shadowed_layers

refuse_shadowed_layers()
