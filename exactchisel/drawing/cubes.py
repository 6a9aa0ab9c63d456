"""The entries of a tensor with three modes, as cubes or as a cloud of points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from exactchisel.drawing.figures import PLAIN_TEXT
from exactchisel.drawing.scenes import FAINT, INK

# Where a step along each mode goes on the page: down, to the right, and away from the viewer.
PROJECTION = np.array([[0, -0.93], [0.85, -0.19], [0.53, 0.31]])
VISIBLE_SIDES = ((0, 0, 1.0), (1, 1, 0.62), (2, 0, 0.82))  # mode, its near end, and brightness


def exposed_sides(is_full: NDArray[np.bool_]) -> list[NDArray[np.bool_]]:
    """Return, for each side that faces the viewer, the cubes with no neighbour there."""
    padded, inner = np.pad(is_full, 1), (slice(1, -1),) * 3
    return [is_full & ~np.roll(padded, 1 - 2 * end, mode)[inner] for mode, end, _ in VISIBLE_SIDES]


def draw_cubes(ax: Any, shape: Sequence[int], is_full: NDArray[np.bool_], colours: Any) -> None:
    """Paint cubes from back to front. That is exact on a grid, where mplot3d only guesses."""
    sides = np.maximum(np.array(shape) / max(shape), 0.1)[:, None] * PROJECTION
    corners = np.array(list(product((0, 1), repeat=3)))
    cells, polygons, shades, depths = np.argwhere(is_full), [], [], []
    depth = (cells[:, 0] * is_full.shape[1] - cells[:, 1]) * is_full.shape[2] + cells[:, 2]
    for (mode, end, brightness), exposed in zip(VISIBLE_SIDES, exposed_sides(is_full), strict=True):
        shown, square = exposed[is_full], corners[corners[:, mode] == end][[0, 1, 3, 2]]
        polygons.append((cells[shown, None] + square) / is_full.shape @ sides)
        shades.append(colours[shown, :3] * brightness)
        depths.append(depth[shown])
    order = np.argsort(-np.concatenate(depths), kind="stable")
    fills = np.concatenate(shades)[order]
    thickness = min(0.6, 12 / max(is_full.shape))
    faces = list(np.concatenate(polygons)[order])
    cubes = PolyCollection(faces, fc=fills, ec=0.8 * fills, lw=thickness)
    ax.add_collection(cubes).set(zorder=2, rasterized=len(order) > 3000)

    edges = np.array(
        [(p, q) for p, q in product(corners, corners) if (q - p).tolist() in np.eye(3).tolist()]
    )
    is_behind = (edges == [1, 0, 1]).all(axis=2).any(axis=1)
    for chosen, layer, alpha in ((is_behind, 1, 0.25), (~is_behind, 3, 0.5)):
        frame = list(edges[chosen] @ sides)
        ax.add_collection(LineCollection(frame, colors=INK, lw=0.6, alpha=alpha, zorder=layer))
    _draw_scales(ax, shape, sides)
    low, high = (corners @ sides).min(axis=0), (corners @ sides).max(axis=0)
    ax.set(
        xlim=(low[0] - 0.17, high[0] + 0.17), ylim=(low[1] - 0.17, high[1] + 0.02), aspect="equal"
    )
    ax.set_axis_off()


def _draw_scales(ax: Any, shape: Sequence[int], sides: NDArray[Any]) -> None:
    """Put ticks and a title along one edge for each mode, and rule the floor at the ticks."""
    edges = (((0, 0, 0), (-1, 0)), ((1, 0, 0), (-0.25, -1)), ((1, 1, 0), (0.55, -0.85)))
    style, ticks, floor = {"ha": "center", "va": "center", **PLAIN_TEXT}, [], []
    for mode, (corner, direction) in enumerate(edges):
        start, outward = np.array(corner) @ sides, np.array(direction)
        count = max(1, round(7 * np.linalg.norm(sides[mode])))
        locator = MaxNLocator(count, integer=True, min_n_ticks=1)
        for index in locator.tick_values(0, shape[mode] - 1):
            if 0 <= index < shape[mode] and index == int(index):
                place = start + (index + 0.5) / shape[mode] * sides[mode]
                ticks.append([place, place + 0.018 * outward])
                ax.text(*(place + 0.055 * outward), str(int(index)), size=7, **style)
                floor += [[place, place + {1: sides[2], 2: -sides[1]}[mode]]] if mode else []
        angle = math.degrees(math.atan2(*PROJECTION[mode, ::-1]))
        middle = start + sides[mode] / 2 + 0.135 * outward
        ax.text(*middle, f"mode {mode} →", rotation=angle, size=8, **style)
    ax.add_collection(LineCollection(ticks, colors=INK, lw=0.6, zorder=3))
    ax.add_collection(LineCollection(floor, colors=FAINT, lw=0.5, zorder=0))


def draw_cloud(ax: Any, shape: Sequence[int], places: NDArray[Any], colours: Any) -> None:
    """Scatter the entries on axes that can be turned, and that start as the cubes' do."""
    size = max(200 / min(max(shape), 100), 2)
    ax.scatter(*places[:, [1, 2, 0]].T, c=colours, s=size, lw=0)
    for letter, mode in zip("xyz", (1, 2, 0), strict=True):
        limits = (-0.5, shape[mode] - 0.5)
        ax.set(**{f"{letter}label": f"mode {mode}", f"{letter}lim": limits[:: 1 if mode else -1]})
        getattr(ax, f"{letter}axis").set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    ax.set_box_aspect(np.maximum(np.array(shape) / max(shape), 0.1)[[1, 2, 0]], zoom=0.85)
    ax.view_init(elev=21, azim=-58)
