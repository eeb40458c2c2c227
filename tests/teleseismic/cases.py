"""The reference data sets as studies."""

import numpy as np

from asperity.engine.source.tensor import MomentTensor, NodalPlane
from asperity.formats.text import read_lines
from asperity.workflow.creation import create_study
from tests.shared_data import shared

CHILE_ORIGIN = {
    "origin.time": "2010-03-04T22:39:26.5",
    "origin.latitude": -22.23,
    "origin.longitude": -68.33,
    "origin.depth_km": 114,
    "origin.magnitude": 6.3,
}
ILLAPEL_ORIGIN = {
    "origin.time": "2015-09-16T22:54:32.9",
    "origin.latitude": -31.57,
    "origin.longitude": -71.67,
    "origin.depth_km": 22.4,
    "origin.magnitude": 8.3,
}


def example(relative):
    return shared(f"teleseismic/legacy-examples/{relative}")


def denali(folder):
    inputs = [example("denali-2002/input"), example("denali-2002/input/fort.2.matching-output")]
    return create_study("teleseismic", folder, inputs)[0]


def peru(folder):
    return create_study("teleseismic", folder, [example("peru-2001/input")])[0]


def kagan_deg(summary, strike, dip, rake):
    found = MomentTensor(np.array(summary["tensor_ned_nm"]))
    return found.kagan_angle_deg(MomentTensor.from_plane(NodalPlane(strike, dip, rake)))


def rows_of(path, width):
    """The lines of a result file that are this many numbers."""
    return np.array([row for line in read_lines(path) if len(row := line.leading_numbers) == width])


def numbers_after(path, label):
    text = next(line.text for line in read_lines(path) if label in line.text)
    return [float(word) for word in text.partition(label)[2].split()]
