"""The report's main picture, on matplotlib axes."""

from typing import TYPE_CHECKING

try:
    from matplotlib.axes import Axes
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path
except ImportError as error:
    raise ImportError("`plot` needs matplotlib: pip install matplotlib") from error

if TYPE_CHECKING:
    from ._native import _Picture


def draw(picture: "_Picture", ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure().add_subplot()
    ((across, across_range), (up, up_range)), areas = picture
    for name, (fill, edge), is_translucent, polygons in areas:
        # As one path, polygons that overlap are painted once.
        union = Path.make_compound_path(*(Path([*corners, corners[0]], closed=True) for corners in polygons))
        if fill == "none":
            ax.add_artist(PathPatch(union, facecolor=fill, edgecolor=edge, linestyle="--", label=name))
        elif is_translucent:
            ax.add_artist(PathPatch(union, facecolor=fill, linewidth=0, alpha=0.4, label=name))
        else:
            # Filling again over the strokes leaves the outline of the union alone.
            ax.add_artist(PathPatch(union, facecolor=fill, edgecolor=edge, linewidth=2, label=name))
            ax.add_artist(PathPatch(union, facecolor=fill, edgecolor=fill, linewidth=0.3))
    ax.set(xlim=across_range, ylim=up_range, xlabel=across, ylabel=up)
    return ax
