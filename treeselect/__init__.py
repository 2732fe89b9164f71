"""Rank genomes by fitness from the shape of their genealogy.

The public surface is the names in `__init__.pyi`, with those of `treeselect.shape` and
`treeselect.plots`. Each is imported when it is first used, so that commands start fast.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
