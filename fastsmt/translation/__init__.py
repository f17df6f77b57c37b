"""From raw text to finished text, in three steps: prepare, search and finish.

It has no public names: `Model` is the way in.
"""

__all__: list[str] = []
