"""What one camera sees, in the same form from a trace of all links and from one of lit links."""

import numpy as np
import xarray as xr

from ._errors import InputError


def images(trace: xr.Dataset, camera: str) -> xr.Dataset:
    """One camera's datasets: `image_centre`, `pixel_snr_db` and the like over `tx`, and its settings.

    From a trace of lit links it reads that camera's part of the lists, and keeps the lamps that are ever in its sight.
    Select runs and times first, to read less.

    Args:
        trace: From `load`, `simulate` or `unstack_sweep`.
        camera: Such as "car/front".
    """
    known = trace["camera"].values.ravel().tolist() if "camera" in trace.coords else []
    if camera not in known:
        raise InputError(f"there is no camera {camera!r}; the trace has {', '.join(map(repr, known[:10])) or 'none'}")
    # Arithmetic must leave the lists' indices alone, so they are coordinates, as are the numbers that they refer to.
    number = trace["camera_index"].values.ravel()[known.index(camera)] if "seen" in trace.dims else None
    chosen = trace.sel(camera=camera) if "camera" in trace.dims else trace
    found = chosen[[name for name in trace.data_vars if str(name).startswith(("camera_", "image_", "pixel_"))]]
    if number is None:
        return found

    lamps = trace["seen_tx"].transpose(..., "seen")
    is_own = (trace["seen_camera"].transpose(..., "seen").values == number) & np.isin(lamps, trace["tx_index"])
    *snapshots, _ = np.nonzero(is_own)
    numbers, columns = np.unique(lamps.values[is_own], return_inverse=True)
    names = dict(zip(trace["tx_index"].values.ravel().tolist(), trace["tx"].values.ravel().tolist(), strict=True))
    for name, listed in trace.data_vars.items():
        if "seen" in listed.dims:
            ordered = listed.transpose(*lamps.dims, ...)
            shape = (*lamps.shape[:-1], numbers.size, *ordered.shape[lamps.ndim :])
            values = np.full(shape, listed.attrs.get("dark_value", np.nan), listed.dtype)
            values[(*snapshots, columns)] = ordered.values[is_own]
            dims = ["tx" if dim == "seen" else dim for dim in ordered.dims]
            found = found.drop_vars("tx", errors="ignore").assign(
                {str(name).removeprefix("seen_"): (dims, values, listed.attrs)}
            )
    return found.assign_coords(tx=[names[number] for number in numbers.tolist()])
