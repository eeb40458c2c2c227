"""The stage that chooses the slices and sections to show."""

from dataclasses import dataclass

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.rounding import round_nearest
from asperity.engine.tomography.sections import Section, Window
from asperity.workflow.stage import Context, stage
from asperity.workflow.tomography.settings import TomographySettings
from asperity.workflow.tomography.stages import locations, model_3d


@dataclass(frozen=True, eq=False)
class Views:
    """Where the screens first look, and what the figures show."""

    window: Window
    depths_m: Floats
    sections: list[Section]


@stage("Choosing the views", settings=("figures",), needs=(locations, model_3d))
def views(context: Context[TomographySettings]) -> Views:
    found, final, given = context.result(locations), context.result(model_3d), context.settings.figures
    hypocentres = final.tomogram.fit.hypocentres[final.used_events]
    window = Window.around(found.footprint, hypocentres, found.layout.volume.top_m)
    top_m, bottom_m = max(window.depth_m[0], 0.0), window.depth_m[1]
    below_m = np.geomspace(found.layout.level_spacing_m * 1.2, max(bottom_m - top_m, 1.0) * 0.6, 4)
    suggested_km = sorted({round(top_m / 1e3, 1) + round_nearest(depth_m / 1e3) for depth_m in below_m})
    sections = [Section(line.azimuth_deg, 1e3 * line.offset_km) for line in given.sections or ()]
    depths_m = 1e3 * np.array(context.choose("figures.depths_km", suggested_km))
    return Views(window, depths_m, sections or [Section(0.0, 0.0), Section(90.0, 0.0)])
