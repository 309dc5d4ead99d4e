"""What ten times the size costs: to solve, and just to read."""
from bench import Bench, Point, Solve
from models.case import Case
from table import Table, bounds, figures

SOLVING = [
    ("flowsheet-13k.csv", "flowsheet-130k.csv"),
    ("power-40k.mtx", "power-400k.mtx"),
    ("lattice-2700.mtx", "lattice-27k.mtx"),
    ("flowsheet-130k.csv", "flowsheet-1m.csv"),
]

READING = [
    ("Stream table", "flowsheet-13k.csv", "flowsheet-130k.csv"),
    ("Stream table", "flowsheet-130k.csv", "flowsheet-1m.csv"),
    ("Matrix Market", "power-40k.mtx", "power-400k.mtx"),
    ("Matrix", "table-2k.csv", "table-20k.csv"),
    ("Equations", "equations-10k.toml", "equations-100k.toml"),
]


def solve(bench: Bench, case: Case) -> Solve:
    """With time to spare, since a solve that is cut short says nothing of growth."""
    return bench.solve(case, limit_s=3 * bench.settings.limit_s)


def scaling(bench: Bench) -> Table:
    table = Table("Model", "From", "DoR", "Sensors", "×", "Whole command, ms", "×", "Peak, MB", "×")
    for small, large in SOLVING:
        table.add([large, small], solving_growth, bench, small, large)
    return table


def solving_growth(bench: Bench, *names: str) -> list[str]:
    cases = [bench.generated(name) for name in names]
    few, many = (case.outline.sensors for case in cases)
    small, large = (solve(bench, case) for case in cases)
    if large.answer["exact"]:
        bench.points.append(Point(many, large.ms, "cold"))
    return [bounds(large.answer), f"{many:,}",
            *figures(many / few, large.wall_ms, large.wall_ms / small.wall_ms,
                     large.peak_mb, large.peak_mb / small.peak_mb)]


def reading(bench: Bench) -> Table:
    table = Table("Format", "Sensors", "×", "File, MB", "×", "Reading, ms", "×")
    for kind, small, large in READING:
        table.add([kind], reading_growth, bench, small, large)
    return table


def reading_growth(bench: Bench, *names: str) -> list[str]:
    cases = [bench.generated(name) for name in names]
    few, many = (case.outline.sensors for case in cases)
    short, long = (case.path.stat().st_size / 2**20 for case in cases)
    quick, slow = (solve(bench, case).reading_ms for case in cases)
    return [f"{many:,}", *figures(many / few, long, long / short, slow, slow / quick)]
