"""The kinds of problem. ``kind`` says what one is, and ``known`` lists them.

Each has a folder. Its ``cases`` plans and measures, and is all that a worker imports, so it must
not load pandas. Its ``kind`` says how the rows are ranked. ``fitting`` and ``orthogonalizing`` hold
what several kinds share.
"""
