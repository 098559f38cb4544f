"""Decoding a picture, whatever its mode and size, into the one form that features take."""

from functools import cached_property
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from etlbench.numerics.linalg.arrays import Array

#: Only these decoders see a file. Others, such as that of PostScript, start programs.
FORMATS = ["JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "PPM"]
#: Checked from the header. A decoded picture takes up to 8 bytes a pixel, on each thread.
MAX_PIXELS = 80_000_000
LONGEST_SIDE = 480
#: Smaller pictures are enlarged, so that every block of every feature holds something.
SHORTEST_SIDE = 64
THUMBNAIL_SIDE = 32
#: TIFF's photometric interpretations, and its tag for the orientation.
WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, ORIENTATION = 0, 1, 2, 274


class Unreadable(Exception):
    """Its text is the reason alone."""


class Picture:
    """Upright, in 8-bit RGB, with sides from SHORTEST_SIDE to LONGEST_SIDE."""

    def __init__(self, image: Image.Image) -> None:
        image = _in_eight_bits(image)
        scale = min(LONGEST_SIDE / max(image.size), max(SHORTEST_SIDE / min(image.size), 1))
        width, height = (max(round(side * scale), SHORTEST_SIDE) for side in image.size)
        self.rgb = image.resize((width, height), Image.Resampling.BICUBIC).convert("RGB")

    @cached_property
    def grey(self) -> Array:
        """[row, column], from 0 to 255."""
        return np.array(self.rgb.convert("L"))

    @cached_property
    def thumbnail(self) -> Array:
        """A small square, from 0 to 1."""
        return resized(self.grey, THUMBNAIL_SIDE, THUMBNAIL_SIDE) / 255


def resized(grey: Array, height: int, width: int) -> Array:
    return np.array(Image.fromarray(grey).resize((width, height), Image.Resampling.BILINEAR))


def open_picture(path: Path) -> Picture:
    """The first frame of the file."""
    oversize = Unreadable(f"it has over {MAX_PIXELS // 10**6} million pixels")
    try:
        if deep := _deep_tiff(path, oversize):
            return Picture(deep)
        # Given a path, Pillow maps a raw TIFF into memory, and then garbles its rotation.
        with path.open("rb") as file, Image.open(file, formats=FORMATS) as image:
            if image.width * image.height > MAX_PIXELS:
                raise oversize
            image.draft(None, (2 * LONGEST_SIDE,) * 2)  # a large JPEG decodes quicker at less size
            ImageOps.exif_transpose(image, in_place=True)
            return Picture(image)
    except Image.DecompressionBombError:
        raise oversize from None
    except UnidentifiedImageError:
        raise Unreadable("it is damaged, or not a picture") from None
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # the decoders raise all kinds of errors on damaged bytes
        raise Unreadable(f"it is damaged ({error})") from None


def _deep_tiff(path: Path, oversize: Unreadable) -> Image.Image | None:
    """A TIFF of more than 8 bits, in 8. Pillow misreads most kinds of those."""
    with path.open("rb") as file:
        if file.read(4) not in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            return None
    import tifffile

    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        if page.bitspersample <= 8 or page.photometric not in (WHITE_IS_ZERO, BLACK_IS_ZERO, RGB):
            return None
        if page.size > 4 * MAX_PIXELS or page.imagewidth * page.imagelength > MAX_PIXELS:
            raise oversize
        try:
            values = np.moveaxis(page.asarray(squeeze=False)[:, 0], 0, -1)
        except (ValueError, NotImplementedError, ImportError, AttributeError) as error:
            if page.photometric == BLACK_IS_ZERO and page.dtype == np.uint16:
                return None  # Pillow has more decoders, and reads these rightly
            raise Unreadable(
                f"tifffile cannot decode it ({error}); try `pip install imagecodecs`"
            ) from None
        values = values.reshape(*values.shape[:2], -1)[..., : 3 if page.photometric == RGB else 1]
        levels = _grey_levels(np.nan_to_num(values.astype(np.float32))).squeeze()
        image = Image.fromarray(255 - levels if page.photometric == WHITE_IS_ZERO else levels)
        image.getexif()[ORIENTATION] = int(page.tags.valueof(ORIENTATION, 1))
    return ImageOps.exif_transpose(image)


def _in_eight_bits(image: Image.Image) -> Image.Image:
    """As L or RGB. What is transparent shows white."""
    if image.mode.startswith(("I", "F")):  # Pillow's own conversion would clip these at 255
        return Image.fromarray(_grey_levels(np.nan_to_num(np.asarray(image, np.float32))))
    if image.has_transparency_data:
        white = Image.new("RGBA", image.size, "white")
        return Image.alpha_composite(white, image.convert("RGBA")).convert("RGB")
    return image if image.mode in ("L", "RGB") else image.convert("RGB")


def _grey_levels(values: Array) -> Array:
    """White is the top of the smallest usual range that fits: many cameras fill only 12 bits."""
    black, top = min(float(values.min()), 0), float(values.max())
    white = next((limit for limit in (1, 255, 4095, 65535) if top <= limit), top)
    values -= black
    values *= 255 / (white - black)
    return np.rint(values).astype(np.uint8)
