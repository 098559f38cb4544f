"""Guessing from a heading or a name whether it refers to ids, samples or features."""

import re
from collections.abc import Sequence

_SAMPLES = r"sample|patient|subject|case|barcode|cell|donor|participant|individual|specimen|animal"
#: A first column with such a heading holds ids, whatever its values are.
_ID = re.compile(
    r"(?i)|#|no\.?|nr\.?|index|idx|row|sample|name|file(name)?|unnamed: 0"
    r"|id|.*[ _.]id|.*(?-i:[a-z]I[dD])"
)
_ROW_NUMBER = re.compile(r"(?i)|#|no\.?|nr\.?|index|idx|row|unnamed: 0")
_SAMPLE = re.compile(
    rf"(?i)(.*[\W_])?({_SAMPLES}|mouse|person|tumou?r|document|image)s?"
    r"([\W_]?(ids?|no\.?|nr\.?|num(ber)?|code|names?|barcodes?|identifier|#))?|mrn|[ps]id|usubjid|uuid"
)
_FEATURE = re.compile(
    r"(?i)(.*[\W_])?(gene|probe(set)?|feature|symbol|protein|transcript|mirna|cpg|metabolite|peak"
    r"|otu|asv|taxon|snp|term|variable|attribute|marker|ensembl|entrez)s?([\W_]?(ids?|names?))?|id_ref"
)
_A_SAMPLE = re.compile(
    rf"(?i)({_SAMPLES}|subj|pat|pt|s|p|id|gsm|[sed]rr|doc|img)[\W_]?\d.*|(tcga|gtex|ach|mb)\W.*"
    r"|.*[acgt]{12,}.*|.*\.(jpe?g|png|tiff?|cel|bam)"
)
_A_FEATURE = re.compile(
    r"(?i)(gene|g|feat(ure)?|f|m|x|v|pc|dim|var|col|probe|cg|ens\w{1,4}|ilmn|otu|asv|rs|prot(ein)?)"
    r"[\W_]?\d.*|(hsa|mmu|mir)\W.*|\d+_\w*at"
)
_ABOUT_GENES = re.compile(
    r"(?i)((gene|transcript|exon|feature|effective)[\W_]?)?(length|chr(om(osome)?)?|seqnames?|start"
    r"|end|stop|strand|width|description|(bio)?type|gc|pos(ition)?|taxonomy|entrez[\W_]?gene[\W_]?id)"
)
_BOOKKEEPING = re.compile(
    r"(?i).*(mask|missing|index|indices|idx|split|fold|perm|names?$|meaning).*"
    r"|(is_?)?(train|test|val|valid|present|observed)|ids?|.*_ids?|order"
)
_WELL_KNOWN_GENES = {"A1BG", "A2M", "ACTB", "GAPDH", "TP53", "EGFR", "MYC", "BRCA1", "KRAS", "PTEN"}
#: This many well-known genes show that a list names genes. A single match may be chance.
_FEWEST_KNOWN_GENES = 2
#: At most this many evenly spaced names are matched with the patterns, so long lists stay fast.
_PROBED_NAMES = 200
#: A list is of one kind if more than this share of its names fit that kind's pattern. A clear
#: majority is enough, because real lists include irregular names, such as those of controls.
_MATCHING_SHARE = 0.6


def is_id_heading(heading: str) -> bool:
    """Return whether the heading is usual for a column of ids, such as "id", "name" or ""."""
    return bool(_ID.fullmatch(heading))


def is_row_number_heading(heading: str) -> bool:
    """Return whether the heading is usual for row numbers, such as "#", "index" or ""."""
    return bool(_ROW_NUMBER.fullmatch(heading))


def is_sample_heading(heading: str) -> bool:
    """Return whether the heading suggests a column of sample names, such as "patient_id"."""
    return bool(_SAMPLE.fullmatch(heading))


def is_feature_heading(heading: str) -> bool:
    """Return whether the heading suggests a column of feature names, such as "gene" or "probe"."""
    return bool(_FEATURE.fullmatch(heading))


def describes_features(heading: str) -> bool:
    """Return whether the heading suggests facts about features, such as "gene" or "chromosome".

    In a table of genes × samples, a column with such a heading is not a sample.
    """
    return bool(_ABOUT_GENES.fullmatch(heading)) or is_feature_heading(heading)


def is_bookkeeping(name: str) -> bool:
    """Return whether a variable's name suggests masks, indices or names, not views or labels."""
    return bool(_BOOKKEEPING.fullmatch(name))


def is_id_list(name: str) -> bool:
    """Return whether a vector with this name, in a MATLAB, HDF5 or NumPy file, holds sample ids."""
    return name.lower() in ("id", "ids", "obs_names", "filenames") or is_sample_heading(name)


def likeness_to_samples(names: Sequence[str]) -> int:
    """Return 1 if the names look like sample names, −1 if like feature names, and otherwise 0."""
    some = names[:: len(names) // _PROBED_NAMES + 1]
    if len(_WELL_KNOWN_GENES.intersection(map(str.upper, names))) >= _FEWEST_KNOWN_GENES:
        return -1
    for likeness, pattern in [(1, _A_SAMPLE), (-1, _A_FEATURE)]:
        if sum(bool(pattern.fullmatch(name)) for name in some) > _MATCHING_SHARE * len(some):
            return likeness
    return 0
