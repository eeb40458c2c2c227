"""Small records and studies for the motion tests."""

import numpy as np

from asperity.engine.motion.accelerogram import Accelerogram, Header, Instrument, Site
from asperity.engine.signal.record import EAST
from asperity.formats.accelerograms.readers import read_accelerograms
from tests.driving import asperity
from tests.shared_data import shared

DT_S = 0.005
ARL = "motion/itaca/IT.ARL..HGE.D.20140120.071240."


def only(relative):
    (record,) = read_accelerograms(shared(relative))
    return record


def record_of(samples, dt_s=DT_S, **instrument):
    header = Header(Site("XX", "TEST"), "HNE", orientation=EAST, instrument=Instrument(**instrument))
    return Accelerogram(header, np.asarray(samples, dtype=float), dt_s)


def burst(seed=0, length_s=30.0, onset_s=8.0, noise=1e-3):
    """Shaking of about 1 m/s² up to some 15 Hz, after quiet."""
    rng, times_s = np.random.default_rng(seed), np.arange(0, length_s, DT_S)
    age = np.maximum(times_s - onset_s, 0)
    smooth = np.convolve(rng.normal(size=times_s.size), np.hanning(13) / 3, "same")
    return 2 * age * np.exp(-age) * smooth + noise * rng.normal(size=times_s.size)


def new(folder, *inputs, **settings):
    sets = [f"--set={key.replace('__', '.')}={value}" for key, value in settings.items()]
    done = asperity("new", "motion", folder, *inputs, *sets)
    assert done.status == 0, done.err
    return done


def summary_of(folder, *inputs, **settings):
    new(folder, *inputs, **settings)
    return asperity("run", folder, "--json").json


def worst(ours, theirs):
    return float(np.abs(np.asarray(ours) / np.asarray(theirs) - 1).max())
