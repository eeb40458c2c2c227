"""Byron as one would script it with ObsPy, pygrt-kit and NumPy. It prints the tensor as JSON.

Arguments: the case's folder and a scratch folder. Band, depths, times and sampling are those that Asperity
suggests for this event, and the Green's functions reach the same frequency.
"""

import json
import sys
from pathlib import Path

import numpy as np
import obspy
import pygrt
from obspy.geodetics import gps2dist_azimuth
from obspy.signal.filter import bandpass

LOW_HZ, HIGH_HZ, HIGHEST_HZ, DT_S, SAMPLES = 0.022, 0.056, 0.168, 0.8, 190
DEPTHS_KM, SHIFTS = np.arange(2.0, 33, 2), range(-7, 11)
DEVIATORIC = np.array(
    [[0, 0, 0, 1, 0, 0], [1, -1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 1], [-1, -1, 2, 0, 0, 0]]
)


def filtered(velocity: np.ndarray) -> np.ndarray:
    return np.cumsum(bandpass(velocity, LOW_HZ, HIGH_HZ, 1 / DT_S, corners=4), axis=-1) * DT_S


def read_records(case: Path) -> tuple[np.ndarray, list[tuple[float, float]]]:
    origin = obspy.read_events(case / "event.xml")[0].preferred_origin()
    records, paths = [], []
    for file in sorted((case / "stations").glob("*.xml")):
        inventory = obspy.read_inventory(file)
        station = inventory[0][0]
        for channel in station:  # The FIR stages of five stations are faulty.
            stages = channel.response.response_stages
            channel.response.response_stages = [one for one in stages if "FIR" not in type(one).__name__]
        stream = obspy.read(case / "waveforms" / f"{file.stem}.*").detrend("linear")
        stream.remove_response(inventory, "VEL", pre_filt=(0.002, 0.004, 0.3, 0.5)).rotate(
            "->ZNE", inventory=inventory
        )
        metres, azimuth, back = gps2dist_azimuth(
            origin.latitude, origin.longitude, station.latitude, station.longitude
        )
        stream.interpolate(1 / DT_S, "linear", starttime=origin.time - 50 * DT_S, npts=SAMPLES + 50)
        stream.rotate("NE->RT", back_azimuth=back)
        records += [filtered(stream.select(component=letter)[0].data)[50:] for letter in "ZRT"]
        paths.append((round(metres / 1e3, 3), np.radians(azimuth)))
    return np.array(records), paths


def elementary(folder: Path, azimuth: float) -> np.ndarray:
    """(deviatoric source, Z R T, sample)."""
    names = ("DDZ", "DDR", "DSZ", "DSR", "DST", "SSZ", "SSR", "SST")
    g = {name: filtered(obspy.read(folder / f"{name}.sac", "SAC")[0].data * 1e-15) for name in names}
    xx, yy, zz, xy, xz, yz = DEVIATORIC.T[..., None]
    c1, s1, c2, s2 = np.cos(azimuth), np.sin(azimuth), np.cos(2 * azimuth), np.sin(2 * azimuth)
    a0, a1, a2 = (2 * zz - xx - yy) / 6, -(xz * c1 + yz * s1), (xx - yy) / 2 * c2 + xy * s2
    upright = [a0 * g[f"DD{c}"] + a1 * g[f"DS{c}"] + a2 * g[f"SS{c}"] for c in "ZR"]
    transverse = (xz * s1 - yz * c1) * g["DST"] + (xy * c2 - (xx - yy) / 2 * s2) * g["SST"]
    return np.stack([*upright, transverse], axis=1)


def main(case: Path, scratch: Path) -> None:
    records, paths = read_records(case)
    np.savetxt(scratch / "model", np.loadtxt(case / "gil7.d", skiprows=12)[:, :6])
    pygrt.PyModel1D(grn=str(scratch / "greens"), modelpath=str(scratch / "model")).greenfn(
        depsrc=DEPTHS_KM.tolist(),
        deprcv=0,
        dists=sorted({distance for distance, _ in paths}),
        nt=256,
        dt=DT_S,
        freqband=(-1, HIGHEST_HZ),
        keepAllFreq=True,
        gf_source=["DC"],
        print_log=False,
    )
    folders = {
        tuple(map(float, path.name.split("_")[-3::2])): path
        for path in (scratch / "greens").iterdir()
        if path.is_dir()
    }
    fits = []
    for depth_km in DEPTHS_KM:
        columns = np.concatenate(
            [elementary(folders[depth_km, km], azimuth) for km, azimuth in paths], axis=1
        )
        columns = np.pad(columns, ((0, 0), (0, 0), (20, 0)))
        for shift in SHIFTS:
            matrix = columns[..., 20 - shift : 20 - shift + SAMPLES].reshape(5, -1).T
            amplitudes, misfit, *_ = np.linalg.lstsq(matrix, records.ravel())
            fits.append((misfit[0], (amplitudes @ DEVIATORIC).tolist()))
    print(json.dumps(min(fits)[1]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
