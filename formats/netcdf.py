"""3-D models as NetCDF, in the layout that GMT, xarray and EarthScope's model collection read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats, Floats32
from asperity.formats.atomic import replacing

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Quantity:
    meaning: str
    unit: str
    values: Floats | Floats32
    """[depth, latitude, longitude], or [depth]. NaN marks what is unknown."""


def write_volume(
    path: Path, title: str, axes: tuple[Floats, Floats, Floats], quantities: Mapping[str, Quantity]
) -> Path:
    """`axes` are depth in km, latitude and longitude."""
    from scipy.io import netcdf_file

    names, units = ("depth", "latitude", "longitude"), ("km", "degrees_north", "degrees_east")
    with replacing(path) as temporary, netcdf_file(temporary, "w", version=2) as file:
        file.Conventions, file.title, file.format_number = "CF-1.7", title, FORMAT
        for name, unit, axis in zip(names, units, axes, strict=True):
            file.createDimension(name, axis.size)
            variable = file.createVariable(name, "d", (name,))
            variable[:] = axis
            variable.standard_name, variable.units, variable.actual_range = name, unit, axis[[0, -1]]
        file.variables["depth"].positive = "down"
        for name, quantity in quantities.items():
            variable = file.createVariable(name, "f", names[: quantity.values.ndim])
            variable[:] = quantity.values
            variable.long_name, variable.units = quantity.meaning, quantity.unit
            variable._FillValue = np.float32(np.nan)
    return path
