"""`cached_property` without the lock that, in Python 3.11, makes blocks wait for each other."""

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy(functools.cached_property):  # noqa: N801
        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))

        @property
        def __isabstractmethod__(self):
            return getattr(self.func, "__isabstractmethod__", False)


__all__ = ["lazy"]
