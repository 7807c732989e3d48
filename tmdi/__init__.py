"""Reliability-based design of tuned mass-damper-inerters for buildings in earthquakes and wind.

The names in `__init__.pyi` are the public interface, and each is imported when first used.
Every submodule is private.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
