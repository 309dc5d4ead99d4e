"""The plot of time against size."""
from pathlib import Path

from matplotlib import rcParams, ticker  # type: ignore[import]
from matplotlib.figure import Figure  # type: ignore[import]

from bench import Point

# Marks differ in shape as well as in colour.
STYLES = {
    "peer stopped": {"label": "HiGHS, when stopped", "marker": "^", "color": "#d55e00", "mfc": "none"},
    "peer": {"label": "HiGHS", "marker": "^", "color": "#d55e00"},
    "cold": {"label": "dord, cold", "marker": "o", "color": "#0072b2"},
    "warm": {"label": "dord, mean after an event", "marker": "s", "color": "#009e73", "markersize": 4.5},
}


def duration(ms: float, _position: int) -> str:
    return f"{ms / 1000:,g} s" if ms >= 1000 else f"{ms:g} ms" if ms >= 1 else f"{ms * 1000:g} µs"


def plot(points: list[Point], path: Path) -> None:
    # Text stays text, and the same figures give the same file.
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dord"})
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.subplots()
    for series, style in STYLES.items():
        chosen = [point for point in points if point.series == series]
        if chosen:
            axes.loglog([point.sensors for point in chosen], [point.ms for point in chosen],
                        linestyle="none", alpha=0.85, **style)
    axes.set(xlabel="Sensors", ylabel="Time to the proved DoR")
    axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_major_locator(ticker.LogLocator(numticks=12))
    axes.yaxis.set_major_formatter(duration)
    axes.minorticks_off()
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(STYLES), frameon=False,
                handletextpad=0.2, columnspacing=1.2)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, metadata={"Date": None})
