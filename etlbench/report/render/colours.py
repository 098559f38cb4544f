"""A colour for each of any number of clusters or classes."""

import colorsys

#: The list starts with Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#7F3C8D", "#555555"]
COLOURS += ["#8C564B", "#A6B800", "#17306B", "#E7298A"]


def colour(index: int) -> str:
    """Return the colour for the cluster, class or method with this index, as "#rrggbb".

    Indices beyond the list `COLOURS` get generated colours with well-spread hues.
    """
    if index < len(COLOURS):
        return COLOURS[index]
    red, green, blue = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.3, 0.45, 0.6)[index % 3], 0.7)
    return f"#{int(255 * red):02x}{int(255 * green):02x}{int(255 * blue):02x}"
