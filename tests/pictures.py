"""Small made-up pictures, and folders of them."""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter


def texture(seed=0, size=(72, 96), blur=1.5):
    """Smoothed noise, from 0 to 255. `blur` may differ between the axes."""
    smooth = gaussian_filter(np.random.default_rng(seed).random(size), blur)
    return np.uint8(255 * (smooth - smooth.min()) / np.ptp(smooth))


def picture_folder(folder="photos", each=4):
    """Three classes, which differ in their grain."""
    for number, (name, blur) in enumerate({"bark": (6, 1), "Fog": 7, "sand": 0.6}.items()):
        Path(folder, name).mkdir(parents=True)
        for i in range(each):
            grey = texture(100 * number + i, (64 + 4 * i, 80), blur)
            Image.fromarray(grey).save(Path(folder, name, f"{i}.png"))
    return Path(folder)
