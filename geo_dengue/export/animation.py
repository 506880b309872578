"""This module draws the automaton's three lattices, week by week, as a GIF."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.colors import to_rgba_array
from PIL import Image, ImageDraw, ImageFont

from geo_dengue.export.figures import INK
from geo_dengue.export.plots import LATTICE_COLOURS
from geo_dengue.language.wording import Language

# The layout of a frame, in pixels.
_SIDE = 428
_GAP = 10
_TOP = 30
_BOTTOM = 50
_MOST_FRAMES = 110


def write_lattices(path: Path, frames: Any, language: Language) -> None:
    """Write the GIF. ``frames`` holds each cell's state, by week, lattice, row and column."""
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 14)
    palettes = [(255 * to_rgba_array(each)[:, :3]).astype(np.uint8) for each in LATTICE_COLOURS]
    pictures = []
    weeks_a_picture = math.ceil(len(frames) / _MOST_FRAMES)
    for week in range(0, len(frames), weeks_a_picture):
        picture = Image.new("RGB", (3 * (_SIDE + _GAP) + _GAP, _TOP + _SIDE + _BOTTOM), "white")
        pen = ImageDraw.Draw(picture)
        for index, name in enumerate(("aquatic", "mosquitoes", "people")):
            left = _GAP + index * (_SIDE + _GAP)
            lattice = Image.fromarray(palettes[index][frames[week, index]])
            picture.paste(lattice.resize((_SIDE, _SIDE), Image.Resampling.NEAREST), (left, _TOP))
            title = f"{language('columns.' + name)} · {language('script.day', day=7 * week)}"
            pen.text((left, 7), title, INK, font)
        pen.text((_GAP, _TOP + _SIDE + 6), language("model.lattice_key"), INK, font)
        pictures.append(picture.quantize(32, Image.Quantize.FASTOCTREE))
    pictures[0].save(path, save_all=True, append_images=pictures[1:], duration=250, loop=0)
