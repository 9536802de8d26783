"""Arrays that xarray reads only when, and as far as, their values are asked for."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

#: One index for each axis. Slices run forward, and at most one index is an array, which is sorted.
Key: TypeAlias = tuple[int | slice | NDArray[np.intp], ...]

#: A result of up to so many bytes is simply held in memory.
SMALL_BYTES = 32 << 20


class LazyArray(BackendArray, ABC):
    """Subclasses give a shape, a type and a way to read."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @abstractmethod
    def read(self, key: Key) -> NDArray[Any]:
        """The values at `key`, whose indices each act on their own axis."""

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        if isinstance(key, indexing.OuterIndexer):
            # Older releases of xarray fail on an empty list of indices.
            key = indexing.OuterIndexer(tuple(index if np.size(index) else slice(0) for index in key.tuple))
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self.read)

    def variable(self, dims: Sequence[Hashable], attrs: Mapping[Any, Any]) -> xr.Variable:
        """Wrapped as `xarray.open_dataset` wraps a file's arrays, so that it can be assigned to and stays once read."""
        lazy: Any = indexing.LazilyIndexedArray(self)
        for wrapper in (indexing.CopyOnWriteArray, indexing.MemoryCachedArray):
            lazy = wrapper(lazy)
        return xr.Variable(dims, lazy, attrs)
