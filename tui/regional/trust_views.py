"""How far a regional solution can be trusted: its grade, its resamples, and the first motions."""

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.inversion.point.grade import MEANINGS, Quality
from asperity.engine.inversion.point.resampling import CONFIDENCE, Ensemble
from asperity.engine.source.focal_sphere import nodal_line_deg
from asperity.tui import keys
from asperity.tui.plots.axis import Axis
from asperity.tui.plots.beachball import FocalSphere, beachball
from asperity.tui.plots.layout import beside, one_line
from asperity.tui.plots.look import ACCENT, BAD, CURSOR, FAINT, GOOD, SYNTHETIC, WARNING
from asperity.tui.plots.plot import Plot
from asperity.tui.plots.table import Cursor, table
from asperity.tui.views.view import StudyView
from asperity.workflow.regional.inversion import inversion, trust
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.settings import RegionalSettings

_GRADE_STYLES = {"A": GOOD, "B": GOOD, "C": WARNING, "D": BAD}
_MEASURES = {
    "mw": ("Mw", 2),
    "depth_km": ("depth (km)", 1),
    "dc_percent": ("DC %", 0),
    "kagan_deg": ("Kagan angle (°)", 0),
}
_CLOUD_SIZE = 40
_ALONE = "Resampling needs two stations or more."


def grade_text(quality: Quality) -> Text:
    return Text(f"{quality.grade}, {MEANINGS[quality.grade]}", f"bold {_GRADE_STYLES[quality.grade]}")


class GradeView(StudyView[RegionalSettings]):
    """The grade is that of the weakest criterion. The jackknife leaves out each station in turn; the
    bootstrap draws stations at random. Neither sees an error that all stations share, such as a wrong model.
    """

    title, needs = "Grade", (inversion, trust)

    def draw(self, width: int, height: int) -> RenderableType:
        trusted = self.result(trust)
        criteria = [
            one_line((f" {one.grade} ", _GRADE_STYLES[one.grade]), one.finding)
            for one in trusted.quality.criteria
        ]
        ranges: RenderableType = _ALONE
        if (spread := trusted.resampling) is not None:
            rows = [
                (
                    name,
                    *(
                        f"{low:.{digits}f} to {high:.{digits}f}"
                        for low, high in (spread.jackknife_ranges[key], spread.bootstrap_intervals[key])
                    ),
                )
                for key, (name, digits) in _MEASURES.items()
            ]
            ranges = table(("", "jackknife range", f"bootstrap {CONFIDENCE:.0%}"), rows)
        return Group(one_line(("Grade ", "bold"), grade_text(trusted.quality)), *criteria, "", ranges)


class ScatterView(StudyView[RegionalSettings]):
    """The nodal lines and source types of the resampled solutions, with the solution itself in red and as a
    star. On the source-type plot a double couple lies in the middle, an explosion at the top.
    """

    title, needs = "Scatter", (inversion, trust)
    _bootstrap = True

    def _source_types(self, ensemble: Ensemble, width: int, height: int) -> Plot:
        plot = Plot(width, height, Axis("CLVD (°)", -33, 33), Axis("isotropic (°)", -92, 92))
        latitudes = np.linspace(-90, 90, 61)
        for longitude in (-30, 30):
            plot.line(longitude * np.cos(np.radians(latitudes)), latitudes, FAINT)
        lunes = np.array(
            [tensor.lune_deg for tensor in (*ensemble.tensors, self.result(inversion).solution.tensor)]
        )
        across, up = lunes[:, 0] * np.cos(np.radians(lunes[:, 1])), lunes[:, 1]
        plot.dots(across, up, ACCENT)
        plot.mark(across[-1], up[-1], "★", SYNTHETIC)
        return plot

    def draw(self, width: int, height: int) -> RenderableType:
        if (spread := self.result(trust).resampling) is None:
            return _ALONE
        ensemble = spread.bootstrap if self._bootstrap else spread.jackknife
        rows = min(height - 1, width // 4)
        sphere = FocalSphere(rows).rim()
        for tensors, style in (
            (ensemble.tensors[:_CLOUD_SIZE], ACCENT),
            ([self.result(inversion).solution.tensor], SYNTHETIC),
        ):
            for plane in (plane for tensor in tensors for plane in tensor.planes):
                sphere.curve(*nodal_line_deg(plane), style)
        name = f"{'Bootstrap' if self._bootstrap else 'Jackknife'}: {len(ensemble.depths_m)} solutions"
        right = min(width - 2 * rows - 2, 2 * rows)
        return Group(
            Text(name, "bold"), beside((sphere, 2 * rows), (self._source_types(ensemble, right, rows), right))
        )

    @keys.on(keys.QUANTITY, "bootstrap/jackknife")
    def toggle(self) -> None:
        """Show the bootstrap or the jackknife."""
        self._bootstrap = not self._bootstrap


class JackknifeView(StudyView[RegionalSettings]):
    """The solution without each station in turn, and how far its mechanism turns (the Kagan angle)."""

    title, needs = "Jackknife", (inversion, trust)

    def __init__(self) -> None:
        self._cursor = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        if (spread := self.result(trust).resampling) is None:
            return _ALONE
        measures, tensors = (
            spread.jackknife.measures(self.result(inversion).solution.tensor),
            spread.jackknife.tensors,
        )
        rows = [
            (
                code,
                *(f"{measures[key][i]:.{digits}f}" for key, (_, digits) in _MEASURES.items()),
                str(tensors[i].planes[0]),
            )
            for i, code in enumerate(spread.stations)
        ]
        header = ("without", ">Mw", ">km", ">DC%", ">turn (°)", "plane")
        return table(header, rows, cursor=self._cursor, height=height)

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.index += step


class PolarityView(StudyView[RegionalSettings]):
    """P first motions on the first subevent's beachball: + is up, a push, and belongs in the filled part;
    - is down. Rays leave the hypocentre as the model has it; an up-going ray is drawn at its opposite.
    """

    title, needs = "Polarities", (first_motions, inversion)

    def __init__(self) -> None:
        self._cursor = Cursor()

    def draw(self, width: int, height: int) -> RenderableType:
        motions, tensor = self.result(first_motions), self.result(inversion).solution.subevents[0].tensor
        wrong, rows = motions.disagreeing(tensor.ned_nm), min(height - 2, (width - 38) // 2)
        ball, here, listed = beachball(tensor, rows), self._cursor.within(len(motions)), []
        for index, (code, sign) in enumerate(zip(motions.stations, motions.signs.astype(int), strict=True)):
            azimuth_deg, takeoff_deg = motions.azimuth_deg[index], motions.takeoff_deg[index]
            if sign and index != here:
                ball.mark(azimuth_deg, takeoff_deg, "o+-"[sign])
            verdict = Text("✗", BAD) if wrong[index] else Text("✓", GOOD)
            listed.append(
                (
                    code,
                    f"{azimuth_deg:.0f}",
                    f"{takeoff_deg:.0f}",
                    ("", "up", "down")[sign],
                    verdict if sign else "",
                )
            )
        ball.mark(
            motions.azimuth_deg[here],
            motions.takeoff_deg[here],
            "o+-"[int(motions.signs[here])],
            f"bold {CURSOR}",
        )
        read = motions.read
        tally = f"{len(read) - read.misfit_counts(tensor.ned_nm)} of {len(read)} polarities agree"
        binding = ", and they constrain the search" * self.settings.polarities.constrain
        listing = table(("station", ">az°", ">ray°", "P", ""), listed, cursor=self._cursor, height=height - 2)
        heading = tally + binding if read else "No polarities yet. Press space to type one in."
        return Group(Text(heading, "bold"), "", beside((listing, 36), (ball, 2 * rows)))

    @keys.on(keys.TOGGLE, "up/down/none")
    def cycle(self) -> None:
        """Set this station's first motion."""
        motions, typed = self.result(first_motions), self.settings.polarities.stations
        code = motions.stations[index := self._cursor.within(len(motions))]
        now = typed.get(code) or ("none", "up", "down")[int(motions.signs[index])]
        self.change({f"polarities.stations.{code}": {"none": "up", "up": "down", "down": "none"}[now]})

    @keys.on(keys.single("p"), "constrain")
    def constrain(self) -> None:
        """Let the polarities constrain the search, or stop that."""
        self.change({"polarities.constrain": not self.settings.polarities.constrain})

    @keys.on(keys.UP_DOWN, "station")
    def move(self, step: int) -> None:
        """Move through the stations."""
        self._cursor.move(step, len(self.result(first_motions)))
