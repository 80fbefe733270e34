"""How a built-in plugin is named once a plugin from outside has taken its name."""

#: With this before it, a name means the built-in.
QUALIFIER = "vabench:"


class BuiltInName(str):
    """A selection that vabench itself has written, in a default or a study.

    Each name in it means the built-in, whichever plugins the user has.
    """
