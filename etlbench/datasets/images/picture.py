"""Decoding a picture of any colour mode and size into the standard form that features use."""

from functools import cached_property
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from etlbench.numerics.linalg.arrays import Array

#: The only decoders that Pillow may use. Some others, such as PostScript's, start programs.
FORMATS = ["JPEG", "PNG", "TIFF", "WEBP", "BMP", "GIF", "PPM"]
#: The largest allowed picture, checked from the file's header. A decoded picture takes up to 8
#: bytes for each pixel, on each thread.
MAX_PIXELS = 80_000_000
LONGEST_SIDE = 480
#: Smaller pictures are enlarged, so that every block of every feature holds something.
SHORTEST_SIDE = 64
THUMBNAIL_SIDE = 32
#: Three values of TIFF's photometric interpretation, and the number of TIFF's orientation tag.
WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, ORIENTATION = 0, 1, 2, 274


class Unreadable(Exception):
    """A picture cannot be decoded. The message gives only the reason, without the file name."""


class Picture:
    """A decoded picture in 8-bit RGB, scaled to sides of SHORTEST_SIDE to LONGEST_SIDE pixels."""

    def __init__(self, image: Image.Image) -> None:
        image = _in_eight_bits(image)
        scale = min(LONGEST_SIDE / max(image.size), max(SHORTEST_SIDE / min(image.size), 1))
        width, height = (max(round(side * scale), SHORTEST_SIDE) for side in image.size)
        self.rgb = image.resize((width, height), Image.Resampling.BICUBIC).convert("RGB")

    @cached_property
    def grey(self) -> Array:
        """The picture's grey levels from 0 to 255, as a (height, width) array."""
        return np.array(self.rgb.convert("L"))

    @cached_property
    def thumbnail(self) -> Array:
        """The picture scaled to 32 × 32 pixels, as grey levels from 0 to 1."""
        return resized(self.grey, THUMBNAIL_SIDE, THUMBNAIL_SIDE) / 255


def resized(grey: Array, height: int, width: int) -> Array:
    """Return a grey picture scaled to the shape (height, width) by bilinear interpolation."""
    return np.array(Image.fromarray(grey).resize((width, height), Image.Resampling.BILINEAR))


def open_picture(path: Path) -> Picture:
    """Decode the first frame of a picture file, and turn it upright.

    Raise Unreadable if the file is damaged, is too large, or is not a picture.
    """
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
    """Return a TIFF file of more than 8 bits per channel as an 8-bit image.

    Pillow misreads most such files. Return None for a file that Pillow should read instead. Raise
    `oversize` if the picture is too large.
    """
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
    """Return the image in 8-bit grey or RGB. Transparent parts become white."""
    if image.mode.startswith(("I", "F")):  # Pillow's own conversion would clip these at 255
        return Image.fromarray(_grey_levels(np.nan_to_num(np.asarray(image, np.float32))))
    if image.has_transparency_data:
        white = Image.new("RGBA", image.size, "white")
        return Image.alpha_composite(white, image.convert("RGBA")).convert("RGB")
    return image if image.mode in ("L", "RGB") else image.convert("RGB")


def _grey_levels(values: Array) -> Array:
    """Return pixel values rescaled to the range 0 to 255. The array `values` is overwritten.

    The value that becomes white is the smallest of 1, 255, 4095 and 65535 that no pixel exceeds, or
    else the largest pixel value. 4095 is included because many cameras fill only 12 of 16 bits.
    """
    black, top = min(float(values.min()), 0), float(values.max())
    white = next((limit for limit in (1, 255, 4095, 65535) if top <= limit), top)
    values -= black
    values *= 255 / (white - black)
    return np.rint(values).astype(np.uint8)
