"""The report's main picture, on matplotlib axes."""

from typing import TYPE_CHECKING

try:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
except ImportError as error:
    raise ImportError("`plot` needs matplotlib: pip install matplotlib") from error

if TYPE_CHECKING:
    from ._native import _Picture


def draw(picture: "_Picture", ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure().add_subplot()
    ((across, across_range), (up, up_range)), areas = picture
    for name, (fill, edge), polygons in areas:
        if fill == "none":
            ax.add_collection(PolyCollection(polygons, facecolors=fill, edgecolors=edge, linestyles="--", label=name))
            continue
        # Filling again over the strokes leaves the outline of the union alone.
        ax.add_collection(PolyCollection(polygons, facecolors=fill, edgecolors=edge, linewidths=2, label=name))
        ax.add_collection(PolyCollection(polygons, facecolors=fill, edgecolors=fill, linewidths=0.3))
    ax.set(xlim=across_range, ylim=up_range, xlabel=across, ylabel=up)
    return ax
