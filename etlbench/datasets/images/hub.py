"""Finding the files of a pretrained model, in a folder or on the Hugging Face hub."""

import hashlib
import logging
from contextlib import suppress
from pathlib import Path

from etlbench.errors import InputError
from etlbench.files.checksums import digest
from etlbench.files.resources import is_offline

log = logging.getLogger(__name__)

#: The patterns of the only files that are downloaded. Pickled weights and Python files are
#: excluded, because they could run code.
WEIGHTS, SETTINGS = "model*.safetensors*", ["config.json", "*processor_config.json"]


def hub_folder(name: str) -> Path:
    """Return the local folder of the Hugging Face model OWNER/NAME, and download it if necessary.

    Once the files are downloaded, the hub is not contacted again.
    """
    from huggingface_hub import snapshot_download

    wanted = [*SETTINGS, WEIGHTS]
    with suppress(OSError, ValueError):
        folder = Path(snapshot_download(name, allow_patterns=wanted, local_files_only=True))
        if not _lacking(folder):
            return folder
    if is_offline():
        raise InputError(
            f"the model {name} is not downloaded, and ETLBENCH_OFFLINE forbids downloads. Run the "
            "command once without that variable, or name a folder that holds the model."
        )
    log.info("Downloading the model %s from the Hugging Face hub.", name)
    try:
        return Path(snapshot_download(name, allow_patterns=wanted))
    except Exception as error:  # the hub's and its HTTP library's errors have no common base
        raise InputError(
            f"the model {name} cannot be downloaded ({first_line(error)}). Check its name, which "
            "is OWNER/NAME as on huggingface.co, and the connection. A gated one needs HF_TOKEN."
        ) from None


def model_digest(folder: Path) -> str:
    """Return a SHA-256 of a model's weights and configuration files, independent of their folder.

    Raise InputError if a required file is missing.
    """
    if lacking := _lacking(folder):
        raise InputError(f"it lacks {lacking}.")
    files = sorted(path for pattern in [*SETTINGS, WEIGHTS] for path in folder.glob(pattern))
    return hashlib.sha256("".join(map(digest, files)).encode()).hexdigest()


def first_line(error: Exception) -> str:
    """Return the first line of an error's message, or its class name if it has no message."""
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


def _lacking(folder: Path) -> str | None:
    """Return the name of a required file that a model's folder lacks, or None if it lacks none.

    The name is followed by a sentence of advice for the user.
    """
    config = folder / "config.json"
    if not config.is_file():
        return "config.json. Name the folder that `save_pretrained` wrote"
    if not any(folder.glob(WEIGHTS)):
        return "model.safetensors. Other weights can run code, and are never loaded: convert them"
    # A timm model has its preprocessing in config.json.
    if not (any(folder.glob(SETTINGS[1])) or b'"pretrained_cfg"' in config.read_bytes()):
        return "preprocessor_config.json. Name a model of pictures, with its image processor"
    return None
