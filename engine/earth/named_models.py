"""Published models that can be chosen by name.

A row is top (km), Vp, Vs (km/s), density (g/cm3), Qp, Qs. Where a global model has a gradient, a layer
takes the value at its middle; the half-space takes the value at its top. The global models are as ObsPy
distributes them, ak135 and iasp91 with the Q of ak135-F; gil7 is as in MTtime, the Greek ones as in Gisola.
"""

from dataclasses import dataclass
from typing import Literal

from asperity.engine.earth.model import LayeredModel

ModelName = Literal["ak135", "iasp91", "prem", "gil7", "haslinger", "novotny"]
GLOBAL_MODEL: ModelName = "ak135"


@dataclass(frozen=True)
class NamedModel:
    description: str
    rows: tuple[tuple[float, ...], ...]

    @property
    def model(self) -> LayeredModel:
        return LayeredModel.from_rows(self.rows)


NAMED_MODELS: dict[ModelName, NamedModel] = {
    "ak135": NamedModel(
        "Global; Kennett, Engdahl and Buland (1995)",
        (
            (0, 5.80, 3.46, 2.72, 1368, 600),
            (20, 6.50, 3.85, 2.92, 973, 404),
            (35, 8.045, 4.49, 3.346, 182, 76),
            (120, 8.175, 4.509, 3.399, 189, 77),
            (210, 8.483, 4.609, 3.456, 346, 136),
            (310, 8.848, 4.783, 3.517, 366, 143),
            (410, 9.528, 5.186, 3.818, 417, 165),
            (510, 9.948, 5.451, 3.972, 424, 170),
            (660, 10.79, 5.96, 4.371, 1351, 549),
        ),
    ),
    "iasp91": NamedModel(
        "Global; Kennett and Engdahl (1991)",
        (
            (0, 5.80, 3.36, 2.72, 1368, 600),
            (20, 6.50, 3.75, 2.92, 973, 404),
            (35, 8.045, 4.485, 3.346, 182, 76),
            (120, 8.175, 4.509, 3.399, 189, 77),
            (210, 8.483, 4.609, 3.456, 346, 136),
            (310, 8.848, 4.783, 3.517, 366, 143),
            (410, 9.528, 5.176, 3.818, 417, 165),
            (510, 9.948, 5.441, 3.972, 424, 170),
            (660, 10.79, 5.95, 4.371, 1351, 549),
        ),
    ),
    "prem": NamedModel(
        "Global, no ocean; Dziewonski and Anderson (1981)",
        (
            (0, 5.80, 3.20, 2.60, 1456, 600),
            (15, 6.80, 3.90, 2.90, 1350, 600),
            (24.4, 8.094, 4.480, 3.378, 1447, 600),
            (80, 8.034, 4.444, 3.367, 195, 80),
            (220, 8.732, 4.707, 3.490, 367, 143),
            (400, 9.390, 5.078, 3.787, 365, 143),
            (500, 10.08, 5.472, 3.957, 362, 143),
            (670, 10.751, 5.945, 4.381, 759, 312),
        ),
    ),
    "gil7": NamedModel(
        "Central California; Berkeley Seismological Laboratory",
        (
            (0, 3.20, 1.50, 2.28, 600, 300),
            (1, 4.50, 2.40, 2.28, 600, 300),
            (3, 4.80, 2.78, 2.58, 600, 300),
            (4, 5.51, 3.18, 2.58, 600, 300),
            (5, 6.21, 3.40, 2.68, 600, 300),
            (17, 6.89, 3.98, 3.00, 600, 300),
            (25, 7.83, 4.52, 3.26, 600, 300),
        ),
    ),
    "haslinger": NamedModel(
        "Western Greece; Haslinger et al. (1999)",
        (
            (0, 3.50, 1.90, 2.56, 300, 150),
            (0.5, 5.47, 2.70, 2.56, 300, 150),
            (2, 5.50, 2.86, 2.80, 300, 150),
            (5, 6.00, 3.23, 2.94, 300, 150),
            (10, 6.20, 3.24, 2.94, 300, 150),
            (15, 6.48, 3.40, 2.98, 300, 150),
            (20, 6.70, 3.80, 2.98, 300, 150),
            (30, 6.75, 3.81, 2.98, 300, 150),
            (40, 8.00, 4.66, 3.36, 1000, 1000),
            (99, 8.05, 4.68, 3.39, 1000, 1000),
        ),
    ),
    "novotny": NamedModel(
        "Greece; Novotny et al. (2001)",
        (
            (0, 2.31, 1.30, 2.50, 300, 150),
            (1, 4.27, 2.40, 2.90, 300, 150),
            (2, 5.52, 3.10, 3.00, 300, 150),
            (5, 6.23, 3.50, 3.30, 300, 150),
            (16, 6.41, 3.60, 3.40, 300, 150),
            (33, 8.37, 4.70, 3.40, 1000, 1000),
        ),
    ),
}
