"""Synthetic networks whose times come from straight lines, and their picks in every format that is read."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from asperity.engine.earth.geodesy import Place, place_at

VP_M_S, VP_VS = 5500.0, 1.75
FIRST = datetime(2021, 12, 31, 23, 59, 50, tzinfo=UTC)


@dataclass
class Network:
    """Places are (latitude, longitude, depth in m), and picks are (station, phase, travel time)."""

    stations: dict
    events: list
    picks: list

    def each_event(self):
        for number, (place, picks) in enumerate(zip(self.events, self.picks, strict=True)):
            yield number + 1, FIRST + timedelta(hours=number), place, picks


def in_space_m(latitude, longitude, depth_m):
    """Earth-centred coordinates on WGS84."""
    lat, lon, e2 = np.radians(latitude), np.radians(longitude), 0.00669437999014
    across = 6378137 / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    flat = (across - depth_m) * np.cos(lat)
    return np.array([flat * np.cos(lon), flat * np.sin(lon), (across * (1 - e2) - depth_m) * np.sin(lat)]).T


def network(size_m, centre=(-16.5, 179.99), *, stations=12, events=24, slow=0.0, noise=0.0, seed=1):
    """A uniform Earth, but for a body that is slower by the fraction `slow`, a quarter of `size_m` down."""
    random = np.random.default_rng(seed)

    def place(north_m, east_m, depth_m):
        found = place_at(Place(*centre), north_m, east_m)
        return round(found.latitude_deg, 4), round(found.longitude_deg, 4), round(depth_m, -1)

    def scattered(count, reach, top_m, bottom_m):
        offsets_m = random.uniform(-reach, reach, (count, 2)) * size_m
        return [place(*offset_m, random.uniform(top_m, bottom_m)) for offset_m in offsets_m]

    relief_m = min(0.1 * size_m, 3000)
    sites = {f"S{n:02}": site for n, site in enumerate(scattered(stations, 0.5, -relief_m, relief_m / 3))}
    origins, body_m = scattered(events, 0.6, 0.1 * size_m, 0.6 * size_m), in_space_m(*place(0, 0, size_m / 4))

    def p_time_s(origin, site):
        start_m, end_m = in_space_m(*origin), in_space_m(*site)
        points_m = start_m + np.linspace(0.01, 0.99, 50)[:, None] * (end_m - start_m)
        weight = np.exp(-((points_m - body_m) ** 2).sum(axis=1) / (0.2 * size_m) ** 2)
        return np.linalg.norm(end_m - start_m) / VP_M_S * np.mean(1 / (1 - slow * weight))

    picks = [
        [
            (name, phase, round(p_time_s(origin, site) * ratio + noise * ratio * random.normal(), 4))
            for name, site in sites.items()
            for phase, ratio in (("P", 1.0), ("S", VP_VS))
            if phase == "P" or random.random() < 0.6
        ]
        for origin in origins
    ]
    return Network(sites, origins, picks)


def _hemispheres(latitude, longitude):
    return f"{abs(latitude):7.4f}{'NS'[latitude < 0]} {abs(longitude):8.4f}{'EW'[longitude < 0]}"


def lotos(net):
    numbers, rays = {name: n + 1 for n, name in enumerate(net.stations)}, []
    for _, _, (lat, lon, depth_m), picks in net.each_event():
        rays.append(f" {lon:.4f} {lat:.4f} {depth_m / 1e3:.3f} {len(picks)}")
        rays += [f" {'PS'.index(phase) + 1} {numbers[name]} {time_s:.2f}" for name, phase, time_s in picks]
    sites = [f" {lon:.4f} {lat:.4f} {z / 1e3:.3f} {name}" for name, (lat, lon, z) in net.stations.items()]
    return {
        "rays.dat": rays,
        "stat_ft.dat": sites,
        "ref_start.dat": [f"{VP_VS} Ratio vp/vs", "0 5.5 0", "50 5.5 0"],
    }


def hypodd(net):
    lines = []
    for number, t, (lat, lon, depth_m), picks in net.each_event():
        lines.append(f"# {t:%Y %m %d %H %M %S}.00 {lat:.4f} {lon:.4f} {depth_m / 1e3:.2f} 1.5 0 0 0 {number}")
        lines += [f"{name} {time_s:.2f} -1.000 {phase}" for name, phase, time_s in picks]
    sites = [f"{name} {lat:.4f} {lon:.4f} {-z:.0f}" for name, (lat, lon, z) in net.stations.items()]
    model = ["layer_top_km,vp_km_s,vp_vs", f"-3,5.5,{VP_VS}", f"50,5.5,{VP_VS}"]
    return {"events.pha": lines, "stations.dat": sites, "model.csv": model}


def velest(net, width=4):
    lines = []
    for _, t, (lat, lon, depth_m), picks in net.each_event():
        when = f"{t.year % 100:2}{t.month:2}{t.day:2} {t.hour:2}{t.minute:2} {t.second:5.2f}"
        lines.append(f"{when} {_hemispheres(lat, lon)}{depth_m / 1e3:{5 + width // 2}.2f}   1.50")
        cells = [f"{name:{width}}{phase}0{time_s:6.2f}" for name, phase, time_s in picks]
        lines += [*("".join(cells[n : n + 6]) for n in range(0, len(cells), 6)), ""]
    layout = f"(a{width},f7.4,a1,1x,f8.4,a1,1x,i5,1x,i1,1x,i3,1x,f5.2,2x,f5.2)"
    sites = [
        f"{name:{width}}{_hemispheres(*at[:2])} {-at[2]:5.0f} 1   1  0.00   0.00"
        for name, at in net.stations.items()
    ]
    model = [
        " Synthetic",
        "  1        vel,depth,vdamp,phase",
        " 5.50       -3.00    1.00   P-VELOCITY MODEL",
        "  1",
    ]
    return {
        "in.cnv": [*lines, "9999"],
        "in.sta": [layout, *sites, ""],
        "in.mod": [*model, " 3.14       -3.00    1.00"],
    }


def csv(net, digits=2):
    lines = ["event,station,phase,time"] + [
        f"{number},{name},{phase},{(t + timedelta(seconds=round(time_s, digits))).isoformat()}"
        for number, t, _, picks in net.each_event()
        for name, phase, time_s in picks
    ]
    sites = [f"{name},{lat},{lon},{-z:.0f}" for name, (lat, lon, z) in net.stations.items()]
    model = ["top_km,vp_km_s,vs_km_s", f"0,5.5,{5.5 / VP_VS}"]
    return {
        "picks.csv": lines,
        "stations.csv": ["station,latitude,longitude,elevation_m", *sites],
        "model.csv": model,
    }


def by_obspy(net, folder, format_name):
    """QuakeML or Nordic, with StationXML, all from ObsPy's own writers."""
    from obspy import Catalog, UTCDateTime
    from obspy.core import event as qml
    from obspy.core import inventory

    catalogue = Catalog()
    for _, t, (lat, lon, depth_m), picks in net.each_event():
        origin = qml.Origin(time=UTCDateTime(t), latitude=lat, longitude=lon, depth=depth_m)
        picked = [
            qml.Pick(
                time=origin.time + round(time_s, 2),
                phase_hint=phase,
                waveform_id=qml.WaveformStreamID("XX", name, "", "HHZ"),
                evaluation_mode="manual",
            )
            for name, phase, time_s in picks
        ]
        catalogue.append(
            qml.Event(
                origins=[origin], picks=picked, magnitudes=[qml.Magnitude(mag=1.5, magnitude_type="ML")]
            )
        )
    catalogue.write(str(folder / "picks"), format_name)
    sites = [inventory.Station(name, lat, lon, -z) for name, (lat, lon, z) in net.stations.items()]
    inventory.Inventory([inventory.Network("XX", sites)]).write(str(folder / "stations"), "STATIONXML")
    return [folder / "picks", folder / "stations"]


def written(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")
    return [folder / name for name in files]
