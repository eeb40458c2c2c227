"""A moment tensor in words and as a beachball."""

from rich.console import Group, RenderableType
from rich.text import Text

from asperity.engine.inversion.point.solution import PointSolution
from asperity.engine.source.tensor import MomentTensor
from asperity.tui.plots.beachball import beachball
from asperity.tui.plots.layout import facts, one_line
from asperity.tui.plots.look import FAINT
from asperity.tui.plots.table import Cursor, bar, table


def headline(solution: PointSolution) -> str:
    tensor = solution.tensor
    return (
        f"Mw {tensor.mw:.2f}  {solution.depth_m / 1e3:.3g} km  {tensor.planes[0]}  "
        f"DC {tensor.dc_percent:.0f}%  VR {solution.fit.variance_reduction:.0%}"
    )


def offset_text(north_m: float, east_m: float) -> str:
    parts = [
        f"{abs(value) / 1e3:.3g} km {names[value < 0]}"
        for value, names in ((north_m, "NS"), (east_m, "EW"))
        if abs(value) >= 1
    ]
    return ", ".join(parts) or "under the epicentre"


def tensor_facts(tensor: MomentTensor) -> list[tuple[str, str | Text]]:
    exponent = int(f"{tensor.m0_nm:e}".partition("e")[2])
    xx, yy, zz, xy, xz, yz = (f"{value / 10.0**exponent:6.2f}" for value in tensor.ned_nm)
    shares = (round(share) for share in (tensor.dc_percent, tensor.clvd_percent, tensor.iso_percent))
    return [
        ("Mw", Text.assemble((f"{tensor.mw:.2f}", "bold"), f"  M0 {tensor.m0_nm:.3g} N m")),
        ("planes", f"{tensor.planes[0]}  {tensor.planes[1]}"),
        (
            "axes",
            "  ".join(f"{name} {a.azimuth_deg:.0f}/{a.plunge_deg:.0f}" for name, a in tensor.axes.items()),
        ),
        ("shares", "DC {}%  CLVD {}%  ISO {}%".format(*shares)),
        ("xx yy zz", Text.assemble(f"{xx} {yy} {zz}", (f" 1e{exponent} N m", FAINT))),
        ("xy xz yz", Text.assemble(f"{xy} {xz} {yz}", (" (NED)", FAINT))),
    ]


def solution_facts(solution: PointSolution) -> list[tuple[str, str | Text]]:
    windows, count = solution.fit.windows, len(solution.subevents)
    rows: list[tuple[str, str | Text]] = [
        ("centroid", f"{solution.depth_m / 1e3:.3g} km deep, at {solution.time_s:+.3g} s"),
        ("", offset_text(solution.north_m, solution.east_m)),
        ("fit", f"VR {solution.fit.variance_reduction:.3f}, {len(windows.stations_used)} stations"),
    ]
    if solution.condition_number > 0:
        rows.append(("condition", f"{solution.condition_number:.1f}"))
    return [*([("sum of", f"{count} subevents")] if count > 1 else []), *tensor_facts(solution.tensor), *rows]


def depth_bars(solution: PointSolution, width: int, height: int) -> RenderableType:
    """The best fit of one source at each depth. The bars span the range of these fits."""
    if not solution.maps:
        return ""
    diagram, best = solution.maps[0], dict[float, float]()
    for point, shift in enumerate(diagram.best_shifts().tolist()):
        depth_m = float(solution.points.depth_m[point])
        best[depth_m] = max(best.get(depth_m, 0.0), float(diagram.explained[point, shift]))
    if len(best) < 2:
        return ""
    depths_m, high = sorted(best), max(best.values())
    low = min(*best.values(), high - 0.05)
    rows = [
        (
            f"{depth_m / 1e3:.4g}",
            bar(0.1 + 0.9 * (best[depth_m] - low) / (high - low), max(width - 14, 4)),
            f"{best[depth_m]:.3f}",
        )
        for depth_m in depths_m
    ]
    found_m = solution.subevents[0].depth_m
    cursor = Cursor(min(range(len(depths_m)), key=lambda index: abs(depths_m[index] - found_m)))
    return table((">km", "", "VR"), rows, cursor=cursor, height=height)


def side_panel(solution: PointSolution, width: int, height: int) -> RenderableType:
    rows = min(width // 2, height // 2)
    planes = one_line("  ".join(map(str, solution.tensor.planes)))
    return Group(beachball(solution.tensor, rows), planes, "", depth_bars(solution, width, height - rows - 2))


def cell_panel(tensor: MomentTensor, pairs: list[tuple[str, str]], width: int, height: int) -> RenderableType:
    """A beachball over a few facts."""
    lines = [*pairs, ("DC", f"{tensor.dc_percent:.0f}%"), ("Mw", f"{tensor.mw:.2f}")]
    rows = max(min(width // 2, height - len(lines) - 2), 2)
    if not tensor.m0_nm > 0:
        return Group(*[""] * rows, "no positive moment", "", facts(pairs))
    return Group(beachball(tensor, rows), *map(str, tensor.planes), facts(lines))
